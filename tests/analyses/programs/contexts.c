// What only context sensitivity gets right.
#include <stdlib.h>

typedef void (*action)(void);
int a, b;
static void left(void) {}
static void right(void) {}
static void only_passed(void) {}

static int *same(int *p) { return p; }
static int *same_again(int *p) { return same(p); }

// insensitive points-to identity::x: a b
// sensitive points-to identity::x: a
// sensitive points-to identity::y: b
// points-to same::p: a b
void identity(void) { int *x = same_again(&a), *y = same_again(&b); }

static action choose(action f) { return f; }

// insensitive calls goes_left: choose left only_passed right
// sensitive calls goes_left: choose left
// sensitive calls goes_right: choose right
// insensitive unreachable:
// sensitive unreachable: only_passed
void goes_left(void) { choose(left)(); }
void goes_right(void) { choose(right)(), choose(only_passed); }

static void put(int **where, int *what) { *where = what; }

// insensitive points-to stores::p: a b
// sensitive points-to stores::p: a
// sensitive points-to stores::q: b
void stores(void) {
  int *p, *q;
  put(&p, &a);
  put(&q, &b);
}

static void set(int *p) { *p = 1; }

// mod set: a b
// insensitive mod sets_a: a b
// sensitive mod sets_a: a
// sensitive mod sets_b: b
void sets_a(void) { set(&a); }
void sets_b(void) { set(&b); }

// A cycle has one context for each way in.
static int *odd(int *p, int n);
static int *even(int *p, int n) { return n ? odd(p, n - 1) : p; }
static int *odd(int *p, int n) { return even(p, n - 1); }

// insensitive points-to recursion::x: a b
// sensitive points-to recursion::x: a
// sensitive points-to recursion::y: b
void recursion(void) { int *x = even(&a, 2), *y = odd(&b, 3); }

static int *gives_a(void) { return &a; }
static int *gives_b(void) { return &b; }
static int *apply(int *(*f)(void)) { return f(); }

// calls apply: gives_a gives_b
// insensitive points-to dispatch::x: a b
// sensitive points-to dispatch::x: a
void dispatch(void) { int *x = apply(gives_a), *y = apply(gives_b); }

static int twice(int n) { return 2 * n; }
static void run(const char *command) {
  if (!command) system(command);  // finding
}
static const char *pass(const char *text) { return text; }

void taint(int never) {
  char dirty[2] = {twice(atoi(getenv("PATH")))}, clean[2] = {twice(1)};
  if (never) system(dirty);  // finding
  if (never) system(clean);  // insensitive finding
  run(pass(getenv("PATH")));
  if (never) system(pass("true"));  // insensitive finding
}

int main(void) {
  identity(), goes_left(), goes_right(), stores(), sets_a(), sets_b(), recursion(), dispatch();
  taint(0);
  return 0;
}

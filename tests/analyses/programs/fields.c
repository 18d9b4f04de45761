// Fields stay apart on the stack, on the heap, in globals and through copies.
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

int a, b, c;
struct pair { int *first, *second; };
struct outer { char tag[5]; struct pair pair; struct pair more[3]; };
struct ops { void (*open)(void), (*close)(void); };

static void on_open(void) {}
static void on_close(void) {}
static const struct ops file_ops = {on_open, on_close};
struct outer global = {"x", {&a, &b}, {{&c, 0}}};
int **inner = &global.pair.second;

// points-to global.pair.first: a
// points-to global.more[].first: c
// points-to inner: global.pair.second
// calls opens: on_open
// calls closes: on_close
void opens(const struct ops *ops) { ops->open(); }
void closes(const struct ops *ops) { ops->close(); }

// points-to stack::x: a
// points-to stack::y: b
// points-to stack::z: c
void stack(int i) {
  struct outer o;
  o.pair.first = &a;
  o.pair.second = &b;
  o.more[i].second = &c;
  int *x = o.pair.first, *y = o.pair.second, *z = o.more[1].second;
}

// points-to heap::x: a
// points-to heap::y: b
// points-to heap::field: malloc@fields.c:41.second
void heap(int n) {
  // The expectation above names the next line.
  struct pair *p = malloc(n * sizeof *p);
  p[n - 1].first = &a;
  p->second = &b;
  int **field = &p->second;
  int *x = p->first, *y = p[1].second;
}

static void fill(struct pair *p) { p->first = &a, p->second = &b; }
static int *second_of(struct pair *p) { return p->second; }

// points-to untyped::y: b
void untyped(void) {
  void *p = malloc(sizeof(struct pair));
  fill(p);
  int *y = second_of(p);
}

// points-to copies::x: a
// points-to copies::y: b
void copies(void) {
  struct pair from = {&a, &b}, to;
  struct outer o;
  to = from;
  memcpy(&o.more[2], &to, sizeof to);
  int *x = o.more[2].first, *y = o.more[2].second;
}

static struct pair make(int *first, int *second) { return (struct pair){first, second}; }
static int *first_of(struct pair p) { return p.first; }

// points-to by_value::x: a
// points-to by_value::y: c
void by_value(void) {
  struct pair p = make(&a, &c);
  int *x = first_of(p), *y = p.second;
}

// points-to container::x: a
void container(void) {
  struct pair p = {&a, &b};
  int **member = &p.second;
  struct pair *back = (struct pair *)((char *)member - offsetof(struct pair, second));
  int *x = back->first;
}

static void *xmalloc(size_t size) {
  void *p = malloc(size);
  if (!p) abort();
  return p;
}

// points-to wrapped::x: a
// points-to wrapped::y: b
void wrapped(void) {
  struct pair *p = xmalloc(sizeof *p), *q = xmalloc(sizeof *q);
  p->first = &a;
  q->first = &b;
  int *x = p->first, *y = q->first;
}

int main(int argc, char **argv) {
  opens(&file_ops), closes(&file_ops);
  stack(argc), heap(argc + 1), untyped(), copies(), by_value(), container(), wrapped();
  return 0;
}

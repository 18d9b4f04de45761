// 2^80 call paths, which need a context column of more than 64 bits.
int a, b;
volatile int never;

#define TWICE(name, inner) \
  static int *name(int *p) { return never ? inner(p) : inner(p); }
#define FOUR(n, inner) TWICE(n##a, inner) TWICE(n##b, n##a) TWICE(n##c, n##b) TWICE(n, n##c)
#define SIXTEEN(n, inner) FOUR(n##e, inner) FOUR(n##f, n##e) FOUR(n##g, n##f) FOUR(n, n##g)

static int *same(int *p) { return p; }
SIXTEEN(d16, same) SIXTEEN(d32, d16) SIXTEEN(d48, d32) SIXTEEN(d64, d48) SIXTEEN(d80, d64)

// insensitive points-to main::x: a b
// sensitive points-to main::x: a
// sensitive points-to main::y: b
int main(void) {
  int *x = d80(&a), *y = d80(&b);
  return x == y;
}

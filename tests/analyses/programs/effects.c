// Mod/ref: through callees, pointers and the C library, and without a function's own stack.
#include <string.h>

struct { int hits, misses; } stats;
int limit;
char name[8], copy[8];

// mod hit: stats.hits
// ref hit: stats.hits
void hit(void) { ++stats.hits; }

// mod check: stats.hits
// ref check: limit stats.hits
void check(void (*then)(void)) {
  if (limit == 0) then();
}

// mod save: copy
// ref save: name
void save(void) { strcpy(copy, name); }

// mod clear: scratch::cells
static void clear(int *cell) { *cell = 0; }

// mod scratch:
// ref scratch:
int scratch(void) {
  int cells[2];
  clear(cells);
  return cells[0];
}

// The inner call writes the outer call's variable.
// mod nested: nested::mine
void nested(int *outer) {
  int mine;
  if (outer) *outer = 1;
  if (!outer) nested(&mine);
}

int main(void) {
  check(hit), save(), nested(0);
  return scratch();
}

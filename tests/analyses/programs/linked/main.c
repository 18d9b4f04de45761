// Two files, each with its own static `helper`.
struct plugin { const char *name; int (*start)(void); };
extern struct plugin plugin;

static int helper(void) { return 0; }

// calls main: main.c:helper plugin.c:helper
// points-to plugin.name: "demo"
// unreachable: spare
int main(void) { return helper() + plugin.start(); }

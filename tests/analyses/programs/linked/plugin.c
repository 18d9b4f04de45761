struct plugin { const char *name; int (*start)(void); };

static int helper(void) { return 0; }
int spare(void) { return 1; }

struct plugin plugin = {"demo", helper};

#include <stdio.h>
#include <stdlib.h>

struct job {
  char* command;
  void (*run)(struct job*);
};

static void shell(struct job* job) { system(job->command); }

static char* greeting(const char* name) {
  char* command = malloc(64);
  snprintf(command, 64, "echo hello %s", name);
  return command;
}

int main(void) {
  struct job job = {greeting(getenv("USER")), shell};
  job.run(&job);
}

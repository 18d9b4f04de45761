// Taint through strings, fields, numbers and varargs, with the shipped sources and sinks.
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct request { char input[32]; char command[32]; };

void fields(void) {
  struct request r, copy, *p = malloc(sizeof *p);
  fgets(r.input, sizeof r.input, stdin);
  strcpy(r.command, "ls");
  system(r.input);  // finding
  system(r.command);
  copy = r;
  system(copy.input);  // finding
  system(copy.command);
  memcpy(p->input, r.input, strlen(r.input));
  system(p->input + 1);  // finding
  system(p->command);
}

void whole_struct(void) {
  struct request r;
  read(0, &r, sizeof r);
  system(r.command);  // finding
}

void strings(void) {
  char formatted[64], clean[64], looped[64], *line = 0;
  size_t size;
  snprintf(formatted, sizeof formatted, "ls %s", getenv("DIR"));
  snprintf(clean, sizeof clean, "ls %s", "/");
  popen(strtok(strdup(formatted), " "), "r");  // finding
  popen(strdup(clean), "r");
  getline(&line, &size, stdin);
  for (int i = 0; line[i]; ++i) looped[i] = line[i] + 1;
  printf(looped);  // finding
  printf("%s", looped);
}

void numbers(void) {
  struct { int read, fixed; } n = {0, 1};
  char with_read[32], with_fixed[32];
  const char *commands[] = {"ls", "pwd"};
  scanf("%d", &n.read);
  sprintf(with_read, "kill %d", n.read * 2);
  sprintf(with_fixed, "kill %d", n.fixed);
  system(with_read);  // finding
  system(with_fixed);
  system(commands[n.read]);
}

static void run_formatted(const char *format, ...) {
  char command[64];
  va_list list;
  va_start(list, format);
  vsnprintf(command, sizeof command, format, list);
  va_end(list);
  system(command);  // finding
}

void arguments(char *path) {
  char word[16], *list[] = {"sh", word, 0};
  read(0, word, 15);
  execv("/bin/sh", list);  // finding
  int (*run)(const char *) = system;
  run(path);  // finding
}

void dead(void) { system(getenv("X")); }

int main(int argc, char **argv) {
  if (argc < 9) return 0;
  fields(), whole_struct(), strings(), numbers(), arguments(argv[1]);
  run_formatted("ls %s", argv[2]);
}

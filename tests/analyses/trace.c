// Linked into a program that has clang's coverage hooks. Prints "enter ADDRESS" for each function
// that runs, and "call ADDRESS CALLEE" for each indirect call; CALLEE is a name or an address.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>

void __sanitizer_cov_trace_pc(void) { printf("enter %p\n", __builtin_return_address(0)); }

void __sanitizer_cov_trace_pc_indir(void* callee) {
  Dl_info library;
  if (dladdr(callee, &library) && library.dli_saddr == callee) {
    printf("call %p %s\n", __builtin_return_address(0), library.dli_sname);
  } else {
    printf("call %p %p\n", __builtin_return_address(0), callee);
  }
}

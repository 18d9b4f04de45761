// Uses the installed diagram library alone.
#include <cflobdd/function.h>
#include <cflobdd/matrix.h>

int main() {
  cflobdd::Manager manager;
  const cflobdd::Shape* eight_variables = manager.shapes().Balanced(3);
  return cflobdd::Function::Equality(manager, eight_variables).Count() == 16 ? 0 : 1;
}

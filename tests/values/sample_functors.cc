// User-defined functors, as a library for `-l` would have them.
#include <cstdint>
#include <string>

extern "C" {

int64_t minus(int64_t a, int64_t b) { return a - b; }
int32_t minus32(int32_t a, int32_t b) { return a - b; }
double scale(double x, uint64_t times) { return x * static_cast<double>(times); }
float half32(float x) { return x / 2; }
const char* nothing() { return nullptr; }

const char* greet(const char* name) {
  thread_local std::string greeting;
  greeting = std::string("hello ") + name;
  return greeting.c_str();
}
}

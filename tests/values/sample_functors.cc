// User-defined functors, as a library for `-l` would have them.
#include <cstdint>
#include <string>

#include "engine/include/cflog/functors.h"

using souffle::RamDomain;
using souffle::RecordTable;
using souffle::SymbolTable;

// Stands for a table as another engine declares it.
struct VirtualTable {
  virtual ~VirtualTable() = default;
  virtual RamDomain Lookup(RamDomain key) = 0;
};

extern "C" {

RamDomain twice(SymbolTable* symbols, RecordTable* /*records*/, RamDomain text) {
  return symbols->encode(symbols->decode(text) + symbols->decode(text));
}

RamDomain extend(SymbolTable* /*symbols*/, RecordTable* records, RamDomain list) {
  return records->pack({records->unpack(list, 2)[0] / 2, list});
}

RamDomain successor(SymbolTable* /*symbols*/, RecordTable* /*records*/, RamDomain colour) {
  return colour + 1;
}

__attribute__((no_sanitize("vptr"))) RamDomain foreign(VirtualTable* table,
                                                       VirtualTable* /*other*/) {
  return table->Lookup(0);
}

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

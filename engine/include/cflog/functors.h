// For shared libraries of `stateful` functors: include this in place of Soufflé's headers. There is
// nothing to link.
//
//   extern "C" souffle::RamDomain twice(souffle::SymbolTable* symbols, souffle::RecordTable*,
//                                       souffle::RamDomain text) {
//     return symbols->encode(symbols->decode(text) + symbols->decode(text));
//   }
//
// nil is 0. A branch is the record (index, fields...), with branches numbered in order of name. An
// argument or result whose type has only branches without fields is just that index.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>

namespace cflog {

// What cflog implements. Libraries depend on the order of these members.
class FunctorHost {
 public:
  virtual int64_t Encode(const std::string& text) = 0;
  virtual const std::string& Decode(int64_t symbol) = 0;
  virtual int64_t Pack(const int64_t* fields, size_t count) = 0;
  virtual const int64_t* Unpack(int64_t record, size_t count) = 0;

 protected:
  ~FunctorHost() = default;
};

}  // namespace cflog

// What `decode` and `unpack` return lasts until the functor does. Given no such value they throw,
// which stops the run with an error.
namespace souffle {

using RamDomain = int64_t;

struct SymbolTable {
  RamDomain encode(const std::string& text) const { return host->Encode(text); }
  const std::string& decode(RamDomain symbol) const { return host->Decode(symbol); }

  const void* reserved;
  cflog::FunctorHost* host;
};

struct RecordTable {
  RamDomain pack(const RamDomain* fields, size_t count) const { return host->Pack(fields, count); }
  RamDomain pack(std::initializer_list<RamDomain> fields) const {
    return pack(fields.begin(), fields.size());
  }
  const RamDomain* unpack(RamDomain record, size_t count) const {
    return host->Unpack(record, count);
  }

  const void* reserved;
  cflog::FunctorHost* host;
};

}  // namespace souffle

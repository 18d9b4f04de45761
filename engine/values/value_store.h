// Gives each symbol, record and wide integer a word, so that equal values have equal words.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "engine/values/interner.h"
#include "lang/core/program.h"

namespace cflog::engine {

inline constexpr core::Word kNil = 0;

// Identifiers are dense and in first-seen order: symbols and wide integers count from 0, records
// from 1. Interning each kind in identifier order therefore reproduces a store. They fit 32 bits.
//
// Nothing is ever removed or moved, so the views returned last as long as the store. Const members
// may run on several threads at once. Interning may throw std::bad_alloc, and then changes nothing.
class ValueStore {
 public:
  using Words = std::span<const core::Word>;

  core::Word InternSymbol(std::string_view text) { return symbols_.Intern(text); }
  core::Word InternRecord(Words fields) { return core::Word{records_.Intern(Bytes(fields))} + 1; }
  // Least significant limb first. Leading zeros are ignored.
  core::Word InternWide(Words limbs) { return wides_.Intern(Bytes(Trimmed(limbs))); }
  core::Word Intern(const core::Constant& constant);

  std::optional<core::Word> FindSymbol(std::string_view text) const { return symbols_.Find(text); }
  std::optional<core::Word> FindRecord(Words fields) const;
  std::optional<core::Word> FindWide(Words limbs) const;
  std::optional<core::Word> Find(const core::Constant& constant) const;

  // A program can cast any number to one of these types. A word that identifies nothing reads as
  // the empty symbol, a record with no fields, or zero. A NUL follows each symbol.
  std::string_view symbol(core::Word id) const { return IsSymbol(id) ? symbols_[id] : ""; }
  Words record(core::Word id) const { return IsRecord(id) ? AsWords(records_[id - 1]) : Words(); }
  Words wide(core::Word id) const { return IsWide(id) ? AsWords(wides_[id]) : Words(); }

  bool IsSymbol(core::Word id) const { return id < symbols_.size(); }
  bool IsRecord(core::Word id) const { return id - 1 < records_.size(); }  // False for nil.
  bool IsWide(core::Word id) const { return id < wides_.size(); }

  size_t symbol_count() const { return symbols_.size(); }
  size_t record_count() const { return records_.size(); }  // Not counting nil.
  size_t wide_count() const { return wides_.size(); }
  size_t memory_bytes() const;

  // For loaders, which hash a symbol once and use the hash twice.
  Interner& symbols() { return symbols_; }

 private:
  static std::string_view Bytes(Words words) {
    return {reinterpret_cast<const char*>(words.data()), words.size_bytes()};
  }
  static Words AsWords(std::string_view bytes) {
    return {reinterpret_cast<const core::Word*>(bytes.data()), bytes.size() / sizeof(core::Word)};
  }
  static Words Trimmed(Words limbs);

  Interner symbols_;
  Interner records_{alignof(core::Word)};
  Interner wides_{alignof(core::Word)};
};

}  // namespace cflog::engine

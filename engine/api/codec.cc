#include "engine/api/codec.h"

#include <bit>
#include <cmath>
#include <map>
#include <utility>

#include "engine/api/failure.h"
#include "engine/values/compound.h"
#include "engine/values/words.h"

namespace cflog::api {
namespace {

using core::Kind;
using core::Word;

struct Mismatch {
  const Value* value;
  const core::Type* type;
};

// A record or a branch, part of whose fields have been encoded.
struct Packing {
  std::span<const Value> values;
  const std::vector<core::Field>* fields;
  size_t next = 0;
  Words words = {};
};

Packing StartPacking(const Value& value, const core::Type& type) {
  const size_t arity = value.fields().size();
  if (type.kind == Kind::kRecord && value.kind() == Value::Kind::kRecord &&
      arity == type.fields.size()) {
    return {value.fields(), &type.fields};
  }
  for (size_t i = 0; value.kind() == Value::Kind::kBranch && i < type.branches.size(); ++i) {
    const core::Branch& branch = type.branches[i];
    if (branch.name == value.text() && arity == branch.fields.size()) {
      return {value.fields(), &branch.fields, 0, {i}};
    }
  }
  throw Mismatch{&value, &type};
}

// A record or a branch, part of whose fields have been decoded.
struct Unpacking {
  Word word;
  core::TypeId type;
  engine::Compound compound;
  std::vector<Value> values = {};
};

}  // namespace

Word Codec::Encode(const Value& value, core::TypeId type, const char* place,
                   const std::string& name) {
  try {
    return EncodeNested(value, type);
  } catch (const Mismatch& mismatch) {
    Fail(absl::StatusCode::kInvalidArgument, "%s '%s': %.200s is not a value of type %s", place,
         name, mismatch.value->ToString(), mismatch.type->name);
  }
}

void Codec::EncodeRow(const Row& row, const core::RelationInfo& relation, Words& words) {
  if (row.size() != relation.columns.size()) {
    Fail(absl::StatusCode::kInvalidArgument, "a row of '%s' needs %d values, not %d", relation.name,
         relation.columns.size(), row.size());
  }
  for (size_t i = 0; i < row.size(); ++i) {
    words.push_back(Encode(row[i], relation.columns[i].type, "column", relation.columns[i].name));
  }
}

Word Codec::EncodeNested(const Value& value, core::TypeId type) {
  if (const std::optional<Word> word = EncodeScalar(value, program_.types[type])) return *word;
  // Fields that are shared are encoded once, or else doubling a record n times would cost 2^n.
  std::map<std::pair<const Value*, const void*>, Word> done;
  std::vector<Packing> open = {StartPacking(value, program_.types[type])};
  while (true) {
    Packing& top = open.back();
    if (top.next == top.values.size()) {
      const Word word = values_.InternRecord(top.words);
      done[{top.values.data(), top.fields}] = word;
      open.pop_back();
      if (open.empty()) return word;
      open.back().words.push_back(word);
      continue;
    }
    const Value& field = top.values[top.next];
    const core::Type& field_type = program_.types[(*top.fields)[top.next++].type];
    if (const std::optional<Word> word = EncodeScalar(field, field_type)) {
      top.words.push_back(*word);
      continue;
    }
    Packing packing = StartPacking(field, field_type);
    if (const auto known = done.find({packing.values.data(), packing.fields});
        known != done.end()) {
      top.words.push_back(known->second);
    } else {
      open.push_back(std::move(packing));
    }
  }
}

// Absent if the value has fields to encode.
std::optional<Word> Codec::EncodeScalar(const Value& value, const core::Type& type) {
  const uint32_t bits = program_.word_bits;
  switch (type.kind) {
    case Kind::kSigned:
      if (const auto number = value.ToInt64();
          number && engine::AsSigned(*number, bits) == *number) {
        return engine::Truncate(*number, bits);
      }
      break;
    case Kind::kUnsigned:
      if (const auto number = value.ToUint64();
          number && engine::Truncate(*number, bits) == *number) {
        return number;
      }
      break;
    case Kind::kFloat:
      if (const auto number = value.ToDouble()) {
        const Word word = engine::FloatWord(*number, bits);
        if (std::isinf(engine::AsFloat(word, bits)) == std::isinf(*number)) return word;
      }
      break;
    case Kind::kSymbol:
      if (value.kind() == Value::Kind::kSymbol) return values_.InternSymbol(value.text());
      break;
    case Kind::kWide:
      if (const auto number = value.ToNatural()) {
        const Words& limbs = number->words();
        if (limbs.empty() || limbs.size() * 64 - std::countl_zero(limbs.back()) <= type.wide_bits) {
          return values_.InternWide(limbs);
        }
      }
      break;
    case Kind::kRecord:
      if (value.kind() == Value::Kind::kNil) return engine::kNil;
      return std::nullopt;
    case Kind::kAdt:
      return std::nullopt;
  }
  throw Mismatch{&value, &type};
}

Value Codec::Decode(Word word, core::TypeId type) const {
  const core::Type& declared = program_.types[type];
  return engine::IsCompound(declared.kind) ? DecodeNested(word, type)
                                           : DecodeScalar(word, declared);
}

Row Codec::DecodeRow(std::span<const Word> words, std::span<const core::TypeId> types) const {
  Row row;
  row.reserve(words.size());
  for (size_t i = 0; i < words.size(); ++i) row.push_back(Decode(words[i], types[i]));
  return row;
}

Value Codec::DecodeNested(Word word, core::TypeId type) const {
  // An entry is nil until its record is finished, which also cuts a cycle that casts have forged.
  std::map<std::pair<Word, core::TypeId>, Value> done;
  std::vector<Unpacking> open;
  // Null if the value has fields to decode first.
  const auto start = [&](Word record, core::TypeId id) -> const Value* {
    const auto [entry, is_new] = done.try_emplace({record, id});
    const auto compound = engine::OpenCompound(values_, program_.types[id], record);
    if (!is_new || !compound) return &entry->second;
    open.push_back({record, id, *compound});
    return nullptr;
  };
  start(word, type);
  while (!open.empty()) {
    Unpacking& top = open.back();
    const auto [branch, fields, words] = top.compound;
    const size_t next = top.values.size();
    if (next == fields.size()) {
      done[{top.word, top.type}] = branch != nullptr
                                       ? Value::Branch(branch->name, std::move(top.values))
                                       : Value::Record(std::move(top.values));
      open.pop_back();
    } else if (const core::Type& field = program_.types[fields[next].type];
               !engine::IsCompound(field.kind)) {
      top.values.push_back(DecodeScalar(words[next], field));
    } else if (const Value* known = start(words[next], fields[next].type)) {
      top.values.push_back(*known);
    }
  }
  return done[{word, type}];
}

Value Codec::DecodeScalar(Word word, const core::Type& type) const {
  switch (type.kind) {
    case Kind::kSigned:
      return engine::AsSigned(word, program_.word_bits);
    case Kind::kFloat:
      return engine::AsFloat(word, program_.word_bits);
    case Kind::kSymbol:
      return values_.symbol(word);
    case Kind::kWide: {
      const std::span<const Word> limbs = values_.wide(word);
      return Natural::FromWords({limbs.begin(), limbs.end()});
    }
    default:
      return word;
  }
}

}  // namespace cflog::api

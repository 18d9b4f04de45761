// A set of byte strings, numbered densely in the order of their first appearance.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace cflog::engine {

// Strings never move and are followed by a NUL. Const members may run on several threads at once.
// Intern throws std::bad_alloc when memory or identifiers run out, and then changes nothing.
class Interner {
 public:
  using Id = uint32_t;
  using Hash = uint32_t;
  static constexpr Id kAbsent = UINT32_MAX;

  struct Lookup {
    std::string_view bytes;
    Hash hash = 0;
    Id id = kAbsent;
  };

  // Every string starts at a multiple of `alignment`, which is 1, 2, 4 or 8.
  explicit Interner(size_t alignment = 1) : alignment_(alignment) {}

  static Hash HashOf(std::string_view bytes);

  Id Intern(std::string_view bytes) { return Intern(bytes, HashOf(bytes)); }
  Id Intern(std::string_view bytes, Hash hash);
  std::optional<Id> Find(std::string_view bytes) const { return Find(bytes, HashOf(bytes)); }
  std::optional<Id> Find(std::string_view bytes, Hash hash) const;
  // Sets each `id`. Several times faster than one Find after another, in a large set.
  void FindAll(std::span<Lookup> lookups) const;

  std::string_view operator[](Id id) const {
    Length length;
    std::memcpy(&length, starts_[id] - sizeof length, sizeof length);
    return {starts_[id], length};
  }

  size_t size() const { return starts_.size(); }
  size_t memory_bytes() const;

 private:
  using Length = uint32_t;  // Stored just before each string.

  // Keeping the hash spares a visit to the string on a collision, and when the table grows.
  struct Slot {
    Hash hash = 0;
    Id id = kAbsent;
  };

  // The slot that holds `bytes`, or the vacant one where they belong.
  size_t Probe(std::string_view bytes, Hash hash) const;
  void GrowTable();
  const char* CopyToArena(std::string_view bytes);

  size_t alignment_;
  std::vector<Slot> slots_;
  std::vector<const char*> starts_;
  std::vector<std::unique_ptr<char[]>> chunks_;
  size_t chunk_size_ = 0;  // Of the last chunk.
  size_t chunk_used_ = 0;
  size_t arena_bytes_ = 0;
};

}  // namespace cflog::engine

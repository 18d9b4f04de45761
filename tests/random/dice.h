// Random choices and text that depend on the seed alone, whatever the compiler and its library.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cflog::random {

class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  int Between(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }
  bool Percent(int chance) { return Between(0, 99) < chance; }

  template <typename T>
  const T& Pick(const std::vector<T>& options) {
    return options[engine_() % options.size()];
  }
  std::string OneOf(std::initializer_list<const char*> options) {
    return options.begin()[engine_() % options.size()];
  }

  template <typename T>
  void Shuffle(std::vector<T>& items) {
    for (size_t n = items.size(); n > 1; --n) std::swap(items[n - 1], items[engine_() % n]);
  }

 private:
  std::mt19937_64 engine_;
};

// Puts the parts in place of each '#' in turn. Unlike a function's arguments, the elements of a
// braced list are evaluated in a fixed order.
inline std::string Fill(std::string_view pattern, std::initializer_list<std::string> parts) {
  std::string text;
  const std::string* part = parts.begin();
  for (char c : pattern) {
    if (c == '#') {
      text += *part++;
    } else {
      text += c;
    }
  }
  return text;
}

}  // namespace cflog::random

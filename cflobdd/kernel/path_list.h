// Builds a function from its satisfying assignments: a radix sort, then one bottom-up pass.
//
// A path is an assignment written as one digit, the leaf's value, for each leaf of a shape.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "cflobdd/kernel/grouping.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

class PathList {
 public:
  // With `tails`, each path ends in a function of further variables, and none may repeat.
  PathList(Manager& manager, std::vector<const Shape*> levels, bool tails = false);

  void Reserve(size_t paths) { words_.reserve(paths * stride_); }

  // The words of a new path of zeros. Digits fill each word from its most significant byte.
  uint64_t* Append() {
    for (size_t i = 0; i < stride_; ++i) words_.push_back(0);
    return &words_[words_.size() - stride_];
  }
  static void SetDigit(uint64_t* path, size_t leaf, uint64_t digit) {
    path[leaf / 8] |= digit << (56 - 8 * (leaf % 8));
  }
  // The caller keeps garbage collection off until Build.
  void SetTail(uint64_t* path, Edge tail) const { path[stride_ - 1] = tail; }

  // Empties the list.
  Edge Build();

 private:
  Manager& manager_;
  std::vector<const Shape*> levels_;
  bool tails_;
  size_t leaves_ = 0;
  size_t stride_;
  MeteredVector<uint64_t> words_;
};

}  // namespace cflobdd::kernel

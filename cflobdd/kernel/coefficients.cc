#include "cflobdd/kernel/coefficients.h"

#include <span>
#include <utility>

namespace cflobdd::kernel {

Natural CoefficientTable::Value(Coefficient x) const {
  return x < kFirstLarge ? Natural(x) : Natural::FromWords(*large_[x - kFirstLarge]);
}

void CoefficientTable::Clear() {
  names_.clear();
  large_.clear();
  meter_.Release(std::exchange(bytes_, 0));
}

Coefficient CoefficientTable::AddLarge(Coefficient x, Coefficient y) {
  if (x > y) std::swap(x, y);
  if (const auto known = cache_.Find(kCoefficientSumTag, x, y)) return *known;
  return cache_.Insert(kCoefficientSumTag, x, y, Name((Value(x) + Value(y)).ToWords()));
}

Coefficient CoefficientTable::MultiplyLarge(Coefficient x, Coefficient y) {
  if (x > y) std::swap(x, y);
  if (x == 1) return y;
  if (const auto known = cache_.Find(kCoefficientProductTag, x, y)) return *known;
  // Most large coefficients are powers of two, which multiply in linear time without their zeros.
  size_t zero_words = 0;
  const auto without_zeros = [&](Coefficient factor) {
    if (factor < kFirstLarge) return Natural(factor);
    std::span<const uint64_t> words = *large_[factor - kFirstLarge];
    for (; words.front() == 0; ++zero_words) words = words.subspan(1);
    return Natural::FromWords(words);
  };
  Words product = (without_zeros(x) * without_zeros(y)).ToWords();
  product.insert(product.begin(), zero_words, 0);
  return cache_.Insert(kCoefficientProductTag, x, y, Name(std::move(product)));
}

Coefficient CoefficientTable::Name(Words words) {
  if (const auto known = names_.find(words); known != names_.end()) return known->second;
  meter_.Charge(words.size() * sizeof(uint64_t));
  bytes_ += words.size() * sizeof(uint64_t);
  const Coefficient name = kFirstLarge + large_.size();
  // In this order, a failed allocation leaves no name without its words.
  large_.push_back(nullptr);
  large_.back() = &names_.emplace(std::move(words), name).first->first;
  return name;
}

}  // namespace cflobdd::kernel

#include "cflobdd/kernel/leaf_routines.h"

#include <algorithm>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace cflobdd::kernel {
namespace {

Mask PositionsOf(const uint8_t* table, uint32_t size, uint8_t exit) {
  Mask positions;
  for (uint32_t value = 0; value < size; ++value) {
    positions.words[value >> 6] |= uint64_t{table[value] == exit} << (value & 63);
  }
  return positions;
}

uint32_t FindWord(const uint32_t* words, uint32_t size, uint32_t word) {
  return std::find(words, words + size, word) - words;
}

#ifdef __x86_64__
__attribute__((target("avx2"))) Mask PositionsOfAvx2(const uint8_t* table, uint32_t size,
                                                     uint8_t exit) {
  if (size < 32) return PositionsOf(table, size, exit);
  Mask positions;
  const __m256i wanted = _mm256_set1_epi8(static_cast<char>(exit));
  for (uint32_t value = 0; value < size; value += 32) {
    const __m256i chunk = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(table + value));
    const uint32_t found = _mm256_movemask_epi8(_mm256_cmpeq_epi8(chunk, wanted));
    positions.words[value >> 6] |= uint64_t{found} << (value & 63);
  }
  return positions;
}

__attribute__((target("avx2"))) uint32_t FindWordAvx2(const uint32_t* words, uint32_t size,
                                                      uint32_t word) {
  const __m256i wanted = _mm256_set1_epi32(static_cast<int>(word));
  uint32_t at = 0;
  for (; at + 8 <= size; at += 8) {
    const __m256i chunk = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(words + at));
    const uint32_t found = _mm256_movemask_epi8(_mm256_cmpeq_epi32(chunk, wanted));
    if (found != 0) return at + std::countr_zero(found) / 4;
  }
  return at + FindWord(words + at, size - at, word);
}
#endif

}  // namespace

const LeafRoutines& PortableLeafRoutines() {
  static constexpr LeafRoutines kPortable{PositionsOf, FindWord};
  return kPortable;
}

const LeafRoutines& BestLeafRoutines() {
#ifdef __x86_64__
  static constexpr LeafRoutines kAvx2{PositionsOfAvx2, FindWordAvx2};
  if (__builtin_cpu_supports("avx2")) return kAvx2;
#endif
  return PortableLeafRoutines();
}

}  // namespace cflobdd::kernel

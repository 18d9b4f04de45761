// What LLVM's types say about the layout of memory. Nothing here asks what a pointer type points
// to, so typed and opaque pointers are treated alike.
#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "analyses/model/layout.h"

namespace llvm {
class DataLayout;
class GEPOperator;
class Module;
class StructType;
class Type;
class Value;
}  // namespace llvm

namespace cflog::analyses {

class Types {
 public:
  explicit Types(const llvm::Module& module);

  int64_t SizeOf(llvm::Type* type) const;
  int64_t OffsetOf(llvm::StructType& record, unsigned member) const;
  // Integers of a pointer's width count: unions and optimised copies move addresses in them.
  bool MayHoldAddress(llvm::Type* type) const;

  // `repeated` makes it an array of `type`, of unknown length.
  Layout LayoutOf(llvm::Type* type, bool repeated = false) const;
  // Heap memory has no type, so this goes by its size, the product of `factors`, and by how the
  // `allocation` is used. A wrong guess merges fields; it loses no address.
  Layout HeapLayout(const llvm::Value& allocation,
                    const std::vector<const llvm::Value*>& factors) const;

  std::vector<Step> StepsOf(const llvm::GEPOperator& arithmetic) const;
  // The memory that `pointer` visibly designates: a variable, a member or a string.
  Step ExtentOf(const llvm::Value& pointer) const;
  // Whether that is one scalar of `size` bytes.
  bool IsScalarOfSize(const llvm::Value& pointer, int64_t size) const;

 private:
  void AddCells(llvm::Type* type, int64_t offset, bool leads, Layout& layout) const;
  void AddArray(llvm::Type* element, int64_t offset, int64_t size, bool leads,
                Layout& layout) const;

  const llvm::DataLayout& data_;
  std::set<int64_t> struct_sizes_;
};

}  // namespace cflog::analyses

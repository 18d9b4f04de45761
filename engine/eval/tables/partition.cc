#include "engine/eval/tables/partition.h"

#include <algorithm>

#include "cflobdd/hash_table.h"
#include "relations/rows.h"

namespace cflog::engine {

using relations::Layout;

Partition::Partition(Workspace& workspace, Table& table)
    : workspace_(workspace),
      table_(table),
      width_(table.codec().field(0).words),
      values_(workspace.manager().memory(), width_),
      elements_(workspace.manager().memory()),
      changed_(workspace.manager().memory()) {}

void Partition::Reset() {
  values_.Truncate(0);
  cflobdd::Discard(elements_);
  cflobdd::Discard(changed_);
}

uint32_t Partition::Intern(const Word* value) {
  if (const uint32_t known = values_.Find(value); known != kNoRow) return known;
  const uint32_t element = values_.size();
  values_.Insert(value);
  elements_.push_back({element, element, 1});
  changed_.push_back(element);
  return element;
}

uint32_t Partition::Root(uint32_t element) {
  while (elements_[element].parent != element) {
    element = elements_[element].parent = elements_[elements_[element].parent].parent;
  }
  return element;
}

void Partition::Unite(uint32_t first, uint32_t second) {
  workspace_.manager().Step(4);
  first = Root(first);
  second = Root(second);
  if (first == second) return;
  if (elements_[first].size < elements_[second].size) std::swap(first, second);
  elements_[second].parent = first;
  elements_[first].size += elements_[second].size;
  std::swap(elements_[first].next, elements_[second].next);
  changed_.push_back(first);
}

void Partition::Add(const Word* pair) {
  const uint32_t first = Intern(pair);
  Unite(first, Intern(pair + width_));
}

// Values that share a sub-diagram of partners need to visit it only once.
void Partition::Add(const relations::Relation& pairs) {
  const cflobdd::Manager::Pin pin(workspace_.manager());
  relations::Trie trie(workspace_.universe(), pairs.layout(), table_.codec().format());
  const size_t leading = pairs.layout().blocks[0].columns[0] * width_;
  std::vector<Word> pair(2 * width_);
  cflobdd::HashMap<relations::Trie::Edge, uint32_t> visited;
  trie.ForEach(pairs.edge(), 0, 1, pair.data(), [&](relations::Trie::Edge partners) {
    const uint32_t element = Intern(&pair[leading]);
    const auto [earlier, is_new] = visited.try_emplace(partners, element);
    if (!is_new && trie.blocks() == 2) {
      Unite(element, earlier->second);
      return true;
    }
    return trie.ForEach(partners, 1, trie.blocks(), pair.data(), [&](relations::Trie::Edge) {
      Add(pair.data());
      return true;
    });
  });
}

cflobdd::MeteredVector<Word> Partition::Members(uint32_t root) const {
  cflobdd::MeteredVector<Word> members(workspace_.manager().memory());
  uint32_t element = root;
  do {
    members.insert(members.end(), values_[element], values_[element] + width_);
    element = elements_[element].next;
  } while (element != root);
  return members;
}

void Partition::Settle() {
  constexpr uint32_t kLargestListedClass = 4;
  for (uint32_t& element : changed_) element = Root(element);
  std::sort(changed_.begin(), changed_.end());
  changed_.erase(std::unique(changed_.begin(), changed_.end()), changed_.end());
  std::vector<uint32_t> large;
  for (const uint32_t root : changed_) {
    elements_[root].size > kLargestListedClass ? large.push_back(root) : InsertPairs(root);
  }
  if (!large.empty()) AddSquares(large);
  changed_.clear();
}

void Partition::InsertPairs(uint32_t root) {
  const cflobdd::MeteredVector<Word> members = Members(root);
  std::vector<Word> pair(2 * width_);
  for (size_t first = 0; first < members.size(); first += width_) {
    for (size_t second = 0; second < members.size(); second += width_) {
      std::copy_n(&members[first], width_, pair.data());
      std::copy_n(&members[second], width_, pair.data() + width_);
      table_.Insert(pair.data());
    }
  }
}

// Each member of a class leads to the one diagram of that class.
void Partition::AddSquares(std::span<const uint32_t> roots) {
  const relations::Columns order = table_.layout().columns();
  relations::RowFormat format;
  format.Add(order[0], width_);
  Layout leading{{{{order[0]}, {}}}};
  for (const uint32_t root : roots) {
    leading =
        Merge(leading, NarrowestLayout(format, Members(root)), relations::SharedDomains::kCovering);
  }
  workspace_.manager().SafePoint();
  const cflobdd::Manager::Pin pin(workspace_.manager());
  relations::BulkBuilder squares(workspace_.universe(), leading, format,
                                 leading.Renamed([&](relations::Column) { return order[1]; }));
  for (const uint32_t root : roots) {
    const cflobdd::MeteredVector<Word> members = Members(root);
    const relations::Trie::Edge all =
        FromRows(workspace_.universe(), leading, format, members, elements_[root].size).edge();
    for (size_t member = 0; member < members.size(); member += width_) {
      squares.Add(&members[member], all);
    }
  }
  table_.Add(squares.Finish());
}

}  // namespace cflog::engine

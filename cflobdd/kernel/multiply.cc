#include "cflobdd/kernel/multiply.h"

#include <algorithm>
#include <array>
#include <span>

#include "cflobdd/kernel/construct.h"
#include "cflobdd/kernel/pair_product.h"
#include "cflobdd/kernel/paths.h"
#include "cflobdd/kernel/terminals.h"

namespace cflobdd::kernel {
namespace {

using Terms = absl::InlinedVector<Term, 16>;

// One step of the recursion. Its labels are the numbers of polynomials over the factors' exits.
class Multiplication {
 public:
  Multiplication(Manager& manager, Factor f, Factor g) : manager_(manager), f_(f), g_(g) {}

  SymbolicProduct Run() {
    const Labelled product = f_.shape->left->is_leaf() ? OfTwoByTwo() : OfBlocks();
    Tuple words(2 + product.labels.size());
    words[0] = product.grouping;
    words[1] = words.size();
    for (size_t exit = 0; exit < product.labels.size(); ++exit) {
      for (const Term term : polynomials_[product.labels[exit]]) {
        words.insert(words.end(), {term.f_exit, term.g_exit, term.coefficient});
      }
      words[2 + exit] = words.size();
    }
    return SymbolicProduct(std::move(words));
  }

 private:
  Labelled OfTwoByTwo() {
    const auto entry = [this](Factor factor, uint8_t row, uint8_t column) {
      return ExitOf(manager_.store(), factor.grouping, *factor.shape,
                    std::array{row, column}.data());
    };
    const uint8_t columns = g_.shape->is_leaf() ? 1 : 2;
    Tuple labels;
    for (uint8_t row = 0; row < 2; ++row) {
      for (uint8_t column = 0; column < columns; ++column) {
        for (uint8_t k = 0; k < 2; ++k) {
          const Term term{entry(f_, row, k), entry(g_, k, column), 1};
          if (term.f_exit != f_.zero_exit && term.g_exit != g_.zero_exit) terms_.push_back(term);
        }
        labels.push_back(CollectTerms());
      }
    }
    return Tabulate(manager_, *g_.shape, labels);
  }

  Labelled OfBlocks() {
    const SymbolicProduct a = Multiply(manager_, AConnection(f_), AConnection(g_));
    PairBuilder builder(manager_);
    absl::InlinedVector<Labelled, 4> blocks;
    for (uint32_t exit = 0; exit < a.exits(); ++exit) {
      blocks.clear();
      a.ForEachTerm(exit, [&](Term middles) { blocks.push_back(BlockProduct(middles)); });
      const Labelled b = Sum({blocks.data(), blocks.size()});
      builder.Add(b.grouping, b.labels);
    }
    return builder.Finish(a.grouping());
  }

  // The value of a term over middle vertices. Return maps are injective, so labels stay distinct.
  Labelled BlockProduct(Term middles) {
    const SymbolicProduct b =
        Multiply(manager_, BConnection(f_, middles.f_exit), BConnection(g_, middles.g_exit));
    Labelled block{b.grouping(), Tuple(b.exits())};
    for (uint32_t exit = 0; exit < b.exits(); ++exit) {
      b.ForEachTerm(exit, [&](Term term) {
        terms_.push_back({View(f_).Exit(middles.f_exit, term.f_exit),
                          View(g_).Exit(middles.g_exit, term.g_exit),
                          manager_.coefficients().Multiply(middles.coefficient, term.coefficient)});
      });
      block.labels[exit] = CollectTerms();
    }
    return block;
  }

  Labelled Sum(std::span<Labelled> blocks) {
    if (blocks.empty()) return {kNoDistinction, {CollectTerms()}};
    if (blocks.size() == 1) return std::move(blocks[0]);
    const Labelled first = Sum(blocks.first(blocks.size() / 2));
    const Labelled second = Sum(blocks.subspan(blocks.size() / 2));
    const Product product = PairProduct(manager_, first.grouping, second.grouping);
    Tuple labels(product.exits());
    for (uint32_t exit = 0; exit < product.exits(); ++exit) {
      for (const uint32_t label :
           {first.labels[product.first(exit)], second.labels[product.second(exit)]}) {
        terms_.insert(terms_.end(), polynomials_[label].begin(), polynomials_[label].end());
      }
      labels[exit] = CollectTerms();
    }
    return Relabel(manager_, product.grouping, labels);
  }

  // Empties `terms_`, and returns the number of their sum.
  uint32_t CollectTerms() {
    const auto exits = [](const Term& term) { return Pack(term.f_exit, term.g_exit); };
    std::sort(terms_.begin(), terms_.end(),
              [&](const Term& x, const Term& y) { return exits(x) < exits(y); });
    size_t size = 0;
    for (const Term term : terms_) {
      if (size == 0 || exits(terms_[size - 1]) != exits(term)) {
        terms_[size++] = term;
      } else {
        Coefficient& sum = terms_[size - 1].coefficient;
        sum = manager_.coefficients().Add(sum, term.coefficient);
      }
    }
    manager_.Step(2 + terms_.size());
    const uint32_t number = polynomials_.Number({terms_.data(), size});
    terms_.resize(0);
    return number;
  }

  PairView View(Factor factor) const { return PairView(manager_.store()[factor.grouping]); }

  Factor AConnection(Factor factor) const {
    return {View(factor).a(), View(factor).MiddleOnlyTo(factor.zero_exit), factor.shape->left};
  }

  Factor BConnection(Factor factor, uint32_t middle) const {
    return {View(factor).b(middle), View(factor).BExitTo(middle, factor.zero_exit),
            factor.shape->right};
  }

  Manager& manager_;
  Factor f_;
  Factor g_;
  TupleNumbering<Term> polynomials_;
  Terms terms_;
};

}  // namespace

SymbolicProduct Multiply(Manager& manager, Factor f, Factor g) {
  manager.Step(4);
  // Coefficients depend on the shape, which a grouping does not determine.
  const std::array rest{g.grouping, f.zero_exit, g.zero_exit, f.shape->id, g.shape->id};
  const TupleCache::Key key(kMultiplyTag, f.grouping, rest);
  if (const auto known = manager.tuple_cache().Find(key); !known.empty()) {
    return SymbolicProduct(Tuple(known.begin(), known.end()));
  }
  SymbolicProduct product = Multiplication(manager, f, g).Run();
  manager.tuple_cache().Insert(key, product.words());
  return product;
}

}  // namespace cflobdd::kernel

// A path is read off the derivation of its finding, so it holds in the contexts where the taint
// does.

#include "analyses/command/findings.h"

#include <algorithm>
#include <map>
#include <ostream>
#include <tuple>

#include "analyses/command/try.h"

namespace cflog::analyses {
namespace {

// The premises of one step of a derivation, by relation.
class Premises {
 public:
  Premises(const Derivation& derivation, const Derivation::Step& step) {
    for (size_t premise : step.premises) {
      by_relation_[derivation.steps[premise].fact.relation] = &derivation.steps[premise];
    }
  }

  const Derivation::Step* Find(const std::string& relation) const {
    auto found = by_relation_.find(relation);
    return found == by_relation_.end() ? nullptr : found->second;
  }
  const Row* RowOf(const std::string& relation) const {
    return Find(relation) ? &Find(relation)->fact.row : nullptr;
  }

 private:
  std::map<std::string, const Derivation::Step*> by_relation_;
};

int32_t Id(const Value& value) { return static_cast<int32_t>(value.ToInt64().value_or(0)); }

std::string Quoted(std::string_view name) { return "'" + std::string(name) + "'"; }

// `n` is as in `listed`.
std::string Operand(const Value& function, const Value& n) {
  const std::string of = " of " + Quoted(function.text());
  return n == 0 ? "the result" + of : "argument " + n.ToString() + of;
}

class PathReader {
 public:
  explicit PathReader(const Facts& facts) : facts_(facts) {}

  // `row` is that of `finding`.
  Finding Read(const Row& row, const Derivation& derivation) const {
    Finding finding;
    std::string source = "a source";
    for (const Derivation::Step* step = &derivation.steps.front(); step != nullptr;) {
      const Premises premises(derivation, *step);
      const Derivation::Step* earlier = premises.Find("taintedValue");
      if (earlier == nullptr) earlier = premises.Find("taintedMemory");
      if (earlier == nullptr) {
        const Row* listed = premises.RowOf("listed");
        if (listed) source = Operand((*listed)[3], (*listed)[4]);
        const Row* handed = premises.RowOf("handsOver");
        if (handed) source = Operand((*handed)[2], (*handed)[3]);
      } else if (std::optional<Finding::Event> event = EventOf(step->fact, premises)) {
        finding.path.push_back(*std::move(event));
      }
      step = earlier;
    }
    finding.path.push_back(At(row[3], source + " is tainted"));
    std::reverse(finding.path.begin(), finding.path.end());
    finding.sink = At(row[0], "data from " + source + " reaches " + Operand(row[1], row[2]));
    return finding;
  }

 private:
  Finding::Event At(const Value& site, std::string message) const {
    const Facts::SiteInfo& info = facts_.site(Id(site));
    return {info.position, info.function, std::move(message)};
  }

  std::optional<Finding::Event> EventOf(const Fact& derived, const Premises& premises) const {
    if (const Row* call = premises.RowOf("entersIn")) {
      const Row* argument = premises.RowOf("argument");
      return At((*call)[0], argument ? "passed as " + Operand((*call)[2], (*argument)[1])
                                     : "returned by " + Quoted((*call)[2].text()));
    }
    const Row* store = premises.RowOf("store");
    if (store && derived.relation == "taintedMemory") {
      return At((*store)[0], "written to " + Quoted(facts_.location_name(Id(derived.row[1]))));
    }
    const Row* load = premises.RowOf("load");
    const Row* memory = premises.RowOf("taintedMemory");
    if (load && memory) {
      return At((*load)[0], "read from " + Quoted(facts_.location_name(Id((*memory)[1]))));
    }
    return std::nullopt;
  }

  const Facts& facts_;
};

}  // namespace

absl::StatusOr<std::vector<Finding>> CollectFindings(const Database& database, const Facts& facts,
                                                     const RunOptions& options) {
  absl::StatusOr<Relation> all = database.Get("finding");
  absl::StatusOr<Relation> by_value = database.Get("findingByValue");
  ANALYSES_TRY(all.status());
  ANALYSES_TRY(by_value.status());
  absl::StatusOr<std::vector<Row>> rows = all->Rows();
  ANALYSES_TRY(rows.status());

  std::vector<Finding> findings;
  for (const Row& row : *rows) {
    // A tainted pointer shows how it travelled, which tainted memory does not.
    absl::StatusOr<bool> has_value = by_value->Contains(row);
    ANALYSES_TRY(has_value.status());
    absl::StatusOr<Derivation> derivation =
        database.Why(*has_value ? "findingByValue" : "finding", row, options);
    ANALYSES_TRY(derivation.status());
    findings.push_back(PathReader(facts).Read(row, *derivation));
  }
  std::stable_sort(findings.begin(), findings.end(), [](const Finding& a, const Finding& b) {
    const Position& x = a.sink.position;
    const Position& y = b.sink.position;
    return std::tie(x.file, x.line, x.column) < std::tie(y.file, y.line, y.column);
  });
  return findings;
}

void PrintFindings(const std::vector<Finding>& findings, std::ostream& out) {
  auto print = [&](const Finding::Event& event, const char* severity) {
    out << Printable(event.position.ToString() + severity + event.message) << "\n";
  };
  for (const Finding& finding : findings) {
    print(finding.sink, ": warning: ");
    for (const Finding::Event& event : finding.path) print(event, ": note: ");
  }
}

}  // namespace cflog::analyses

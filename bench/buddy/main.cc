// bench/programs/pointsto.dl and cloning.dl, planned by hand on the BDD library BuDDy.
//
// The variable order is the one tuned for bddbddb: field, the variables interleaved, the contexts
// interleaved, types, heaps. The type filter is computed once, calls are bound outside the
// diagrams, assignments are closed before loads and stores are looked at, and every join of the
// loop sees new rows only.
#include <bdd.h>

#include <exception>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include "bench/buddy/columns.h"
#include "bench/buddy/facts.h"

namespace cflog::bench {
namespace {

// Points-to rows are kept over (v0, c0, h1). Without contexts, c0 and c1 have no bits.
struct Order {
  Order(Facts& facts, uint64_t largest_context) {
    const auto append_two = [](Column& first, Column& second, uint64_t largest) {
      const Columns both = AppendColumns(2, largest);
      first = both[0];
      second = both[1];
    };
    f = AppendColumns(1, facts.Largest({{"S", 1}, {"L", 1}}))[0];
    // clang-format off
    append_two(v0, v1, facts.Largest({{"vT", 0}, {"vP0", 0}, {"A", 0}, {"A", 1}, {"S", 0}, {"S", 2},
                                      {"L", 0}, {"L", 2}, {"actual", 2}, {"formal", 2}, {"Mret", 1},
                                      {"Mthr", 1}, {"Iret", 1}, {"Ithr", 1}}));
    // clang-format on
    append_two(c0, c1, largest_context);
    for (Column* type : {&t0, &t1}) {
      *type = AppendColumns(1, facts.Largest({{"vT", 1}, {"hT", 1}, {"aT", 0}, {"aT", 1}}))[0];
    }
    for (Column* heap : {&h0, &h1}) {
      *heap = AppendColumns(1, facts.Largest({{"vP0", 1}, {"hT", 0}}))[0];
    }
  }

  Column f, v0, v1, c0, c1, t0, t1, h0, h1;
};

// Values flow from v0 to v1.
struct Flows {
  bdd contexts = bddtrue;        // (v0, c0): the contexts of each variable.
  bdd same_context = bddfalse;   // (v0, v1)
  bdd every_context = bddfalse;  // (v0, v1)
  bdd across_calls = bddfalse;   // (v0, c0, v1, c1)
};

class Solver {
 public:
  Solver(const Order& order, Facts& facts, const Flows& flows)
      : flows_(flows),
        loads_(FromRows({order.v0, order.f, order.v1}, facts["L"])),
        stores_(FromRows({order.v1, order.f, order.v0}, facts["S"])),
        v0_(VariableSet({order.v0})),
        c0_(VariableSet({order.c0})),
        v0_c0_(v0_ & c0_),
        f_h0_(VariableSet({order.f, order.h0})),
        v1_to_v0_(Rename({order.v1}, {order.v0})),
        v1_c1_to_v0_c0_(Rename({order.v1, order.c1}, {order.v0, order.c0})),
        h1_to_h0_(Rename({order.h1}, {order.h0})) {
    const bdd fits = bdd_relprod(FromRows({order.t0, order.t1}, facts["aT"]),
                                 FromRows({order.h1, order.t1}, facts["hT"]),  //
                                 VariableSet({order.t1}));
    filter_ =
        bdd_relprod(FromRows({order.v0, order.t0}, facts["vT"]), fits, VariableSet({order.t0}));

    bdd fresh = FromRows({order.v0, order.h1}, facts["vP0"]) & flows.contexts;
    while (fresh.id() != bddfalse.id()) fresh = FollowFields(FollowAssignments(fresh));
  }

  const bdd& points_to() const { return points_to_; }
  const bdd& field_points_to() const { return field_points_to_; }

 private:
  // Adds `fresh` and all that assignments derive from it, and returns what was added.
  bdd FollowAssignments(bdd fresh) {
    const bdd before = points_to_;
    while (fresh.id() != bddfalse.id()) {
      points_to_ |= fresh;
      bdd reached = bdd_relprod(flows_.same_context, fresh, v0_);
      reached = bdd_replace(reached, v1_to_v0_.get());
      const bdd passed = bdd_relprod(flows_.across_calls, fresh, v0_c0_);
      reached |= bdd_replace(passed, v1_c1_to_v0_c0_.get());
      const bdd shared = bdd_relprod(flows_.every_context, fresh, v0_c0_);
      reached |= bdd_replace(shared, v1_to_v0_.get()) & flows_.contexts;
      fresh = (reached - points_to_) & filter_;
    }
    return points_to_ - before;
  }

  // Returns the rows that loads derive from `added`, and that are not yet known.
  bdd FollowFields(const bdd& added) {
    const bdd new_bases = bdd_replace(added, h1_to_h0_.get());
    const bdd new_stored = bdd_replace(bdd_relprod(stores_, added, v0_), v1_to_v0_.get()) - stored_;
    bdd new_fields = bdd_relprod(stored_, new_bases, v0_c0_);
    bases_ |= new_bases;
    stored_ |= new_stored;
    new_fields = (new_fields | bdd_relprod(new_stored, bases_, v0_c0_)) - field_points_to_;

    const bdd new_loaded = bdd_relprod(loads_, new_bases, v0_) - loaded_;
    bdd reached = bdd_relprod(loaded_, new_fields, f_h0_);
    field_points_to_ |= new_fields;
    loaded_ |= new_loaded;
    reached |= bdd_relprod(new_loaded, field_points_to_, f_h0_);
    return (bdd_replace(reached, v1_to_v0_.get()) - points_to_) & filter_;
  }

  const Flows& flows_;
  const bdd loads_, stores_;
  const bdd v0_, c0_, v0_c0_, f_h0_;
  const Renaming v1_to_v0_, v1_c1_to_v0_c0_, h1_to_h0_;
  bdd filter_;           // (v0, h1): the object's type suits the variable.
  bdd points_to_;        // (v0, c0, h1)
  bdd bases_;            // (v0, c0, h0): the same rows.
  bdd stored_;           // (f, v0, c0, h1): h1 is stored into v0.f.
  bdd loaded_;           // (f, v1, c0, h0): v1 is loaded from h0.f.
  bdd field_points_to_;  // (f, h0, h1)
};

void PrintSize(const std::string& name, const bdd& relation, const Columns& columns) {
  std::cout << name << '\t' << CountRows(relation, columns) << '\n';
}

void RunPointsTo(Facts& facts) {
  const Order order(facts, 0);
  Calls calls(facts);
  std::vector<Row> assignments = facts["A"];
  for (const Row& edge : facts["IE0"]) {
    const auto [into_callee, into_caller] = calls.Bind(edge[0], edge[1]);
    assignments.insert(assignments.end(), into_callee.begin(), into_callee.end());
    assignments.insert(assignments.end(), into_caller.begin(), into_caller.end());
  }
  const Flows flows = {.same_context = FromRows({order.v1, order.v0}, assignments)};
  const Solver solver(order, facts, flows);
  PrintSize("pointsTo", solver.points_to(), {order.v0, order.h1});
  PrintSize("fieldPointsTo", solver.field_points_to(), {order.f, order.h0, order.h1});
}

using Lookup = std::map<uint64_t, uint64_t>;

Lookup MakeLookup(const std::vector<Row>& rows, size_t key, size_t value) {
  Lookup lookup;
  for (const Row& row : rows) lookup[row[key]] = row[value];
  return lookup;
}

bdd FlowsAcrossCalls(const Order& order, Facts& facts, Lookup& context_counts) {
  Calls calls(facts);
  const Lookup callers = MakeLookup(facts["mI"], 1, 0);
  std::map<uint64_t, std::pair<bdd, bdd>> shifts;  // By offset: into and out of the callee.
  std::vector<std::pair<Row, bdd>> flows;
  for (const Row& call : facts["callOffset"]) {
    const auto [shift, is_new] = shifts.try_emplace(call[2]);
    if (is_new) {
      shift->second = {Shifted(order.c0, order.c1, call[2]), Shifted(order.c1, order.c0, call[2])};
    }
    const uint64_t count = context_counts[callers.at(call[0])];
    const bdd inward = shift->second.first & Below(order.c0, count);
    const bdd outward = shift->second.second & Below(order.c1, count);
    const Bindings bindings = calls.Bind(call[0], call[1]);
    for (const Row& row : bindings.into_callee) flows.emplace_back(row, inward);
    for (const Row& row : bindings.into_caller) flows.emplace_back(row, outward);
  }
  return FromRows({order.v1, order.v0}, flows);
}

void RunCloning(Facts& facts) {
  const Order order(facts, facts.Largest({{"contexts", 1}}));
  Lookup context_counts = MakeLookup(facts["contexts"], 0, 1);
  const Lookup methods = MakeLookup(facts["mV"], 1, 0);

  std::map<uint64_t, bdd> method_contexts;
  for (const auto& [method, count] : context_counts) {
    method_contexts[method] = Below(order.c0, count);
  }
  std::vector<std::pair<Row, bdd>> contexts;
  for (const Row& row : facts["mV"]) contexts.emplace_back(Row{row[1]}, method_contexts[row[0]]);
  for (const Row& row : facts["vT"]) {
    if (!methods.contains(row[0])) contexts.emplace_back(Row{row[0]}, Below(order.c0, 1));
  }
  std::vector<Row> local, global;
  for (const Row& row : facts["A"]) {
    (methods.contains(row[0]) && methods.contains(row[1]) ? local : global).push_back(row);
  }

  const Flows flows = {.contexts = FromRows({order.v0}, contexts),
                       .same_context = FromRows({order.v1, order.v0}, local),
                       .every_context = FromRows({order.v1, order.v0}, global),
                       .across_calls = FlowsAcrossCalls(order, facts, context_counts)};
  const Solver solver(order, facts, flows);
  PrintSize("passes", flows.across_calls, {order.v0, order.c0, order.v1, order.c1});
  PrintSize("pointsTo", solver.points_to(), {order.v0, order.c0, order.h1});
  PrintSize("mayPointTo", bdd_exist(solver.points_to(), VariableSet({order.c0})),
            {order.v0, order.h1});
  PrintSize("fieldPointsTo", solver.field_points_to(), {order.f, order.h0, order.h1});
}

// Collecting empties BuDDy's caches, so its table starts large and grows early.
void StartBuddy() {
  bdd_init(1 << 21, 1 << 18);
  bdd_setcacheratio(8);
  bdd_setmaxincrease(1 << 24);
  bdd_setminfreenodes(50);
  bdd_gbc_hook(nullptr);
}

}  // namespace
}  // namespace cflog::bench

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() != 2 || (arguments[0] != "pointsto" && arguments[0] != "cloning")) {
    std::cerr << "usage: bench-buddy pointsto|cloning FACT_DIR\n";
    return 2;
  }
  cflog::bench::StartBuddy();
  cflog::bench::Facts facts(arguments[1]);
  (arguments[0] == "pointsto" ? cflog::bench::RunPointsTo : cflog::bench::RunCloning)(facts);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "bench-buddy: " << error.what() << '\n';
  return 1;
}

// The loader of saved databases, and everything that then trusts what it loaded.
#include <zlib.h>

#include <chrono>
#include <sstream>
#include <string>

#include "cflog/cflog.h"
#include "tests/fuzz/targets.h"

namespace cflog::fuzz {
namespace {

// Without the right checksum, hardly any input would get past it.
std::string WithChecksum(std::string_view input) {
  std::string bytes(input);
  const uLong checksum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(checksum >> shift);
  return bytes;
}

Limits ShortRun() {
  return {.memory_bytes = size_t{256} << 20,
          .deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(300)};
}

// The program's directives and functors are never followed: they name files and libraries.
absl::Status Question(Database& db) {
  absl::Status fault;
  const auto note = [&](const absl::Status& status) {
    if (absl::IsInternal(status)) fault.Update(status);
  };
  for (const std::string& name : db.relation_names()) {
    const absl::StatusOr<Relation> relation = db.Get(name);
    if (!relation.ok()) continue;
    std::ostringstream text;
    note(relation->Size().status());
    note(relation->Write(text, /*at_most=*/3, ShortRun()));
    const absl::StatusOr<std::vector<Row>> sample = relation->Sample(1, /*seed=*/0);
    note(sample.status());
    if (sample.ok() && !sample->empty()) note(db.Insert(name, sample->front()));
  }
  note(db.Run({.limits = ShortRun()}));
  return fault;
}

}  // namespace

absl::Status FuzzDatabase(std::string_view input) {
  absl::StatusOr<Database> db = Database::Load(WriteScratchFile("saved", WithChecksum(input)));
  if (db.ok()) return Question(*db);
  return absl::IsInternal(db.status()) ? db.status() : absl::OkStatus();
}

}  // namespace cflog::fuzz

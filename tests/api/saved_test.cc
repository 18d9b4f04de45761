// Saved databases: old ones open, and damaged or forged ones do no harm.

#include <chrono>
#include <random>

#include "engine/api/envelope.h"
#include "tests/api/support.h"

namespace cflog::test {
namespace {

using absl::StatusCode;

// Version 1 of the format wrote this from version1.dl. It must open for good: never write it again.
const std::filesystem::path kVersion1 = CFLOG_TEST_DATA "/version1.cflogdb";
const std::filesystem::path kVersion1Program = CFLOG_TEST_DATA "/version1.dl";

absl::StatusOr<Database> LoadBytes(const TemporaryFolder& folder, const std::string& bytes) {
  WriteFile(folder / "file", bytes);
  return Database::Load(folder / "file");
}

std::string WithRightChecksum(std::string bytes) {
  bytes.resize(bytes.size() - 4);
  const uint32_t checksum = api::Checksum(bytes);
  for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(checksum >> shift);
  return bytes;
}

void ExpectSameRows(const Database& first, const Database& second) {
  ASSERT_THAT(first.relation_names(), testing::UnorderedElementsAreArray(second.relation_names()));
  for (const std::string& name : first.relation_names()) {
    const Relation a = Must(first.Get(name));
    const Relation b = Must(second.Get(name));
    EXPECT_EQ(Must(a.Size()), Must(b.Size())) << name;
    EXPECT_EQ(Must(a.Rows(100)), Must(b.Rows(100))) << name;
  }
}

TEST(SavedTest, OpensVersion1) {
  Database loaded = Must(Database::Load(kVersion1));
  Database solved = Must(Database::FromFile(kVersion1Program));
  Must(solved.ReadInputs({.fact_dir = CFLOG_TEST_DATA}));
  Must(solved.Run());
  ExpectSameRows(loaded, solved);
  EXPECT_EQ(Must(Must(loaded.Get("huge")).Size()).ToString(), "400000000000000000000");
  EXPECT_THAT(Printed(Must(loaded.Why("same", {"c", "a"}))), testing::HasSubstr("edge(\"a\""));
  for (Database* database : {&loaded, &solved}) {
    Must(database->Insert("edge", {"c", "new"}));
    Must(database->Run());
  }
  ExpectSameRows(loaded, solved);
}

TEST(SavedTest, NeedsNoSourceFile) {
  const TemporaryFolder folder;
  WriteFile(folder / "main.dl", "#include \"part.dl\"\nn(x + 1) :- n(x), x = MOST.");
  WriteFile(folder / "part.dl", ".decl n(x: number)\nn(MOST).");
  const ProgramOptions options = {.macros = {"MOST=2147483647"}, .word_size = 32};
  Must(Must(Database::FromFile(folder / "main.dl", options)).Save(folder / "saved"));
  std::filesystem::remove(folder / "main.dl");
  std::filesystem::remove(folder / "part.dl");
  Database loaded = Must(Database::Load(folder / "saved"));
  EXPECT_TRUE(Fails(loaded.Get("n").status(), StatusCode::kFailedPrecondition));
  Must(loaded.Run());
  EXPECT_EQ(RowsOf(loaded, "n"), (Rows{{INT32_MIN}, {INT32_MAX}}));
  EXPECT_THAT(Must(loaded.Why("n", {INT32_MIN})).steps[0].location, testing::EndsWith("main.dl:2"));
}

TEST(SavedTest, RefusesEveryTruncationAndEveryAlteredByte) {
  const TemporaryFolder folder;
  Must(SolveChain(3).Save(folder / "saved"));
  const std::string bytes = ReadFile(folder / "saved");
  for (size_t i = 0; i < bytes.size(); ++i) {
    std::string altered = bytes;
    altered[i] = static_cast<char>(altered[i] ^ (1 << i % 8));
    EXPECT_TRUE(Fails(LoadBytes(folder, altered).status(), StatusCode::kDataLoss, "file")) << i;
    EXPECT_TRUE(Fails(LoadBytes(folder, bytes.substr(0, i)).status(), StatusCode::kDataLoss)) << i;
  }
  std::string later = bytes;
  later[8] = 2;
  EXPECT_TRUE(Fails(LoadBytes(folder, WithRightChecksum(later)).status(),
                    StatusCode::kUnimplemented, "version 2"));
  EXPECT_TRUE(Fails(Database::Load(folder / "none").status(), StatusCode::kNotFound, "none"));
  EXPECT_FALSE(Database::Load(folder.path()).ok());
}

// The checksum is no defence against someone who recomputes it.
TEST(SavedTest, SurvivesForgery) {
  const TemporaryFolder folder;
  const std::string bytes = ReadFile(kVersion1);
  const size_t program_bytes = ReadFile(kVersion1Program).size();
  const char* const seeds = std::getenv("CFLOG_TEST_SEEDS");
  size_t opened = 0;
  for (int seed = 0; seed < (seeds != nullptr ? std::stoi(seeds) : 200); ++seed) {
    std::mt19937 random(seed);
    std::string forged = bytes;
    char& byte = forged[program_bytes + random() % (bytes.size() - program_bytes)];
    byte = static_cast<char>(seed % 2 == 0 ? random() : byte + random() % 3 - 1);
    absl::StatusOr<Database> database = LoadBytes(folder, WithRightChecksum(forged));
    if (!database.ok()) {
      EXPECT_TRUE(Fails(database.status(), StatusCode::kDataLoss)) << seed;
      continue;
    }
    ++opened;
    for (const std::string& name : database->relation_names()) {
      const Relation relation = Must(database->Get(name));
      EXPECT_EQ(Must(relation.Rows(3)).size(), std::min<Natural>(3, Must(relation.Size()))) << seed;
    }
    Must(database->Insert("edge", {"c", "new"}));
    const auto soon = std::chrono::steady_clock::now() + std::chrono::milliseconds(200);
    database->Run({.limits = {.memory_bytes = 64 << 20, .deadline = soon}}).IgnoreError();
  }
  EXPECT_GT(opened, 0);
}

}  // namespace
}  // namespace cflog::test

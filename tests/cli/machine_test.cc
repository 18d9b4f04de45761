// The parts of the command that a run of it cannot show.

#include "cli/machine.h"

#include "cli/units.h"
#include "tests/api/support.h"

namespace cflog::cli {
namespace {

std::optional<size_t> LimitGiven(const std::map<std::string, std::string>& files) {
  const test::TemporaryFolder root;
  for (const auto& [name, contents] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    test::WriteFile(root / name, contents);
  }
  return CgroupMemoryLimit(root.path());
}

TEST(MachineTest, FindsTheTightestControlGroup) {
  EXPECT_EQ(LimitGiven({}), std::nullopt);
  EXPECT_EQ(LimitGiven({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/memory.max", "max\n"}}),
            std::nullopt);
  EXPECT_EQ(LimitGiven({{"proc/self/cgroup", "0::/a/b/c\n"},
                        {"sys/fs/cgroup/a/memory.max", "1000\n"},
                        {"sys/fs/cgroup/a/b/memory.max", "2000\n"},
                        {"sys/fs/cgroup/a/b/c/memory.max", "max\n"}}),
            1000);
  EXPECT_EQ(LimitGiven({{"proc/self/cgroup", "5:cpu:/x\n4:memory:/outside/the/container\n"},
                        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "3000\n"}}),
            3000);
}

TEST(UnitsTest, ReadsAndWritesSizesAndTimes) {
  EXPECT_EQ(ParseBytes("4096"), 4096);
  EXPECT_EQ(ParseBytes("50M"), 50 << 20);
  EXPECT_EQ(ParseBytes("1.5GiB"), 3 << 29);
  EXPECT_EQ(ParseDuration("90"), std::chrono::seconds(90));
  EXPECT_EQ(ParseDuration("1h30m"), std::chrono::minutes(90));
  for (const char* bad : {"", "0", "-1", "nan", "M", "1X"}) {
    EXPECT_FALSE(ParseBytes(bad) || ParseDuration(bad)) << bad;
  }
  EXPECT_EQ(FormatBytes(1536), "1.5 KB");
  EXPECT_EQ(FormatCount(4523260), "4,523,260");
}

}  // namespace
}  // namespace cflog::cli

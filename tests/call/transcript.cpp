#include "call/transcript.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <map>

#include "sipigw/base/fingerprint.hpp"

namespace sipigw::test {
namespace {

using Digests = std::map<std::string, std::string>;

constexpr std::string_view how_to_update = "run the test with SIPIGW_UPDATE_RECORDINGS=1";

/// ctest runs tests side by side, and each updates its own line.
class FileLock {
 public:
  explicit FileLock(const std::filesystem::path& file)
      : descriptor_(open(file.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0644)) {
    flock(descriptor_, LOCK_EX);
  }
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock() { close(descriptor_); }

 private:
  int descriptor_;
};

Digests read_digests(const std::filesystem::path& file) {
  Digests digests;
  std::ifstream lines(file);
  for (std::string name, digest; lines >> name >> std::ws && std::getline(lines, digest);) {
    digests.emplace_hint(digests.end(), name, digest);
  }
  return digests;
}

Outcome write_whole(const std::filesystem::path& file, std::string_view text) {
  std::ofstream out(file);
  out << text << std::flush;
  return out ? Outcome(Done{}) : Error{fmt::format("cannot write {}", file.string())};
}

Outcome update_digests(const std::filesystem::path& file, auto change) {
  const FileLock lock(file);
  Digests digests = read_digests(file);
  change(digests);
  std::string text;
  for (const auto& [name, digest] : digests) {
    text.append(name).append(" ").append(digest).append("\n");
  }
  return write_whole(file, text);
}

Outcome write_transcript(const std::filesystem::path& folder, std::string name,
                         const Transcript& transcript) {
  std::error_code shown_by_the_write;
  std::filesystem::create_directories(folder, shown_by_the_write);
  std::ranges::replace(name, '/', '.');
  return write_whole(folder / (name + ".txt"), transcript.readable());
}

}  // namespace

void Transcript::add(TimePoint time, std::string_view heading, std::string_view message) {
  ++messages_;
  text_ += fmt::format("== {} ms: {}\n{}\n", time.time_since_epoch() / std::chrono::milliseconds(1),
                       heading, message);
}

std::string Transcript::digest() const {
  return fmt::format("{} {:016x}", messages_, fingerprint(text_));
}

std::string Transcript::readable() const {
  std::string text;
  for (const char each : text_) {
    if ((each >= ' ' && each <= '~') || each == '\r' || each == '\n' || each == '\t') {
      text += each;
    } else {
      text += fmt::format("\\x{:02x}", static_cast<unsigned char>(each));
    }
  }
  return text;
}

Recordings::Options Recordings::Options::from_environment() {
  const char* const folder = std::getenv("SIPIGW_TRANSCRIPTS");
  return {std::getenv("SIPIGW_UPDATE_RECORDINGS") != nullptr, folder != nullptr ? folder : ""};
}

Outcome Recordings::check(const std::string& name, const Transcript& transcript) const {
  if (!options_.transcripts.empty()) {
    if (Outcome written = write_transcript(options_.transcripts, name, transcript); !written) {
      return written;
    }
  }
  const std::string digest = transcript.digest();
  if (options_.updates) {
    return update_digests(file_, [&](Digests& digests) { digests[name] = digest; });
  }
  const Digests digests = read_digests(file_);
  const auto recorded = digests.find(name);
  if (recorded == digests.end()) {
    return Error{fmt::format("{} has no recording yet in {}. To add it, {}.", name, file_.string(),
                             how_to_update)};
  }
  if (recorded->second != digest) {
    return Error{fmt::format(
        "In {} the core sends other messages than {} has recorded.\n"
        "Their number and hash were {}, and are now {}.\n"
        "To see the difference, run the test with SIPIGW_TRANSCRIPTS=/tmp/new, and at a commit "
        "where it passes with SIPIGW_TRANSCRIPTS=/tmp/old; then: diff -ru /tmp/old /tmp/new\n"
        "To accept it, {}.",
        name, file_.string(), recorded->second, digest, how_to_update)};
  }
  return Done{};
}

Outcome Recordings::check_names(const std::set<std::string>& names) const {
  const auto is_stale = [&](const auto& line) { return !names.contains(line.first); };
  if (options_.updates) {
    return update_digests(file_, [&](Digests& digests) { std::erase_if(digests, is_stale); });
  }
  const Digests digests = read_digests(file_);
  if (const auto stale = std::ranges::find_if(digests, is_stale); stale != digests.end()) {
    return Error{fmt::format("{} has a line for {}, which is no test. To remove it, {}.",
                             file_.string(), stale->first, how_to_update)};
  }
  return Done{};
}

}  // namespace sipigw::test

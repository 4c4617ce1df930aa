#include "record_files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <utility>
#include <vector>

#include "sipigw/base/text.hpp"
#include "sipigw/ops/utc.hpp"
#include "writer_thread.hpp"

namespace sipigw::ops {
namespace {

namespace fs = std::filesystem;

/// "calls-20260131T093000.123Z"
std::string stem_for(WallTime time) {
  std::string stamp = utc_text(time);
  std::erase_if(stamp, [](char c) { return c == '-' || c == ':'; });
  return "calls-" + stamp;
}

/// What the operator has put beside the records, or has made of them, is not ours to remove.
bool is_record_file(const fs::path& path) {
  const auto is_alike = [](char a, char b) { return a == b || (is_digit(a) && is_digit(b)); };
  return (path.extension() == ".jsonl" || path.extension() == ".csv") &&
         std::ranges::equal(path.stem().string(), stem_for({}), is_alike);
}

/// The newest first.
std::vector<fs::path> record_files_in(const std::string& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (is_record_file(entry->path())) {
      files.push_back(entry->path());
    }
  }
  std::ranges::sort(files, std::greater());
  return files;
}

void cut_unfinished_line(const fs::path& path) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  const std::streamoff size = file.tellg();
  std::streamoff kept = size;
  while (kept > 0 && file.seekg(kept - 1) && file.get() != '\n') {
    --kept;
  }
  if (std::error_code ignored; file && kept < size) {
    fs::resize_file(path, static_cast<std::uintmax_t>(kept), ignored);
  }
}

}  // namespace

std::string latest_records(const std::string& folder, std::size_t octets) {
  std::string text;
  for (const fs::path& path : record_files_in(folder)) {
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    const std::streamoff size = std::max<std::streamoff>(file.tellg(), 0);
    std::string tail(std::min(static_cast<std::size_t>(size), octets - text.size()), '\n');
    file.seekg(size - std::ssize(tail)).read(tail.data(), std::ssize(tail));
    text.append(tail, 0, tail.rfind('\n') + 1);
    if (std::ssize(tail) < size) {
      break;
    }
  }
  return text;
}

std::size_t size_of_records_since(const std::string& folder, WallTime time) {
  std::size_t size = 0;
  for (const fs::path& path : record_files_in(folder)) {
    struct stat file{};
    if (stat(path.c_str(), &file) != 0 || WallTime(std::chrono::seconds(file.st_mtime)) <= time) {
      break;
    }
    size += static_cast<std::size_t>(file.st_size);
  }
  return size;
}

RecordFiles::RecordFiles(RecordFileSettings settings, const Clock& clock)
    : settings_(std::move(settings)), clock_(clock) {
  mkdir(settings_.folder.c_str(), 0750);
  if (const auto files = record_files_in(settings_.folder); !files.empty()) {
    cut_unfinished_line(files.front());
  }
}

Outcome RecordFiles::append(std::deque<std::string>& lines) {
  while (!lines.empty()) {
    if (file_ && (must_rotate() || size_ + lines.front().size() > settings_.file_size)) {
      close();
    }
    if (Outcome opened = file_ ? Done{} : open(); !opened) {
      return opened;
    }
    std::string text = size_ == 0 ? settings_.heading : "";
    auto next = lines.begin();
    do {
      text += *next++;
    } while (next != lines.end() && size_ + text.size() + next->size() <= settings_.file_size);
    if (!append_whole(file_->number(), text)) {
      Error error{failure_to("write to", settings_.folder)};
      close();  // An open file would keep its room even if the operator removed it.
      return error;
    }
    size_ += text.size();
    is_synced_ = false;
    lines.erase(lines.begin(), next);
  }
  return Done{};
}

Outcome RecordFiles::maintain() {
  Outcome synced = Done{};
  if (file_ && !std::exchange(is_synced_, true) && fdatasync(file_->number()) != 0) {
    synced = Error{failure_to("sync", path_)};
  }
  if (file_ && (!synced || must_rotate())) {
    close();
  }
  if (clock_.now() >= next_removal_) {
    next_removal_ = clock_.now() + std::chrono::minutes(10);
    remove_old_files();
  }
  return synced;
}

/// Also if somebody has moved or removed the file.
bool RecordFiles::must_rotate() const {
  const auto period_of = [&](WallTime time) {
    return time.time_since_epoch() / settings_.file_time;
  };
  struct stat named{};
  struct stat held{};
  return period_of(clock_.wall()) != period_of(opened_) || stat(path_.c_str(), &named) != 0 ||
         fstat(file_->number(), &held) != 0 || named.st_ino != held.st_ino;
}

Outcome RecordFiles::open() {
  mkdir(settings_.folder.c_str(), 0750);
  opened_ = clock_.wall();
  for (WallTime time = opened_;; time += Duration(1)) {
    path_ = fmt::format("{}/{}{}", settings_.folder, stem_for(time), settings_.extension);
    const int file =
        ::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_APPEND | O_CLOEXEC, 0640);
    if (file >= 0) {
      file_.emplace(file);
      size_ = 0;
      return Done{};
    }
    if (errno != EEXIST) {
      return Error{failure_to("make a file in", settings_.folder)};
    }
  }
}

void RecordFiles::close() {
  if (!file_) {
    return;
  }
  if (size_ == 0) {
    unlink(path_.c_str());
  } else {
    fdatasync(file_->number());
    next_removal_ = {};
  }
  file_.reset();
}

void RecordFiles::remove_old_files() {
  std::uint64_t total = 0;
  for (const fs::path& path : record_files_in(settings_.folder)) {
    struct stat status{};
    if ((file_ && path == path_) || stat(path.c_str(), &status) != 0) {
      continue;
    }
    total += static_cast<std::uint64_t>(status.st_size);
    const WallTime last_written = std::chrono::system_clock::from_time_t(status.st_mtime);
    if (total > settings_.keep_size || clock_.wall() - last_written > settings_.keep_time) {
      unlink(path.c_str());
    }
  }
}

}  // namespace sipigw::ops

#pragma once

#include <cstddef>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "sipigw/base/clock.hpp"
#include "sipigw/base/result.hpp"

namespace sipigw::test {

/// Every message that the core has sent in one test, in order and with its virtual time.
class Transcript {
 public:
  /// `heading` says where it goes, such as "SIP to udp:127.0.0.1:5070".
  void add(TimePoint time, std::string_view heading, std::string_view message);

  /// The number of messages, and a hash of them all: "12 9f3c0a5d41e7b862".
  std::string digest() const;
  /// With what is not text as "\x1f".
  std::string readable() const;

 private:
  std::string text_;
  std::size_t messages_ = 0;
};

/// A file with a line for each test: its name and the digest of its transcript.
class Recordings {
 public:
  struct Options {
    /// The file is changed to fit, where a check would otherwise fail.
    bool updates = false;
    /// Unless it is empty, each transcript is written to a file there.
    std::filesystem::path transcripts;

    /// SIPIGW_UPDATE_RECORDINGS and SIPIGW_TRANSCRIPTS.
    static Options from_environment();
  };

  explicit Recordings(std::filesystem::path file, Options options = Options::from_environment())
      : file_(std::move(file)), options_(std::move(options)) {}

  /// The error says how to see the difference, and how to accept it.
  Outcome check(const std::string& name, const Transcript& transcript) const;
  /// Fails if the file has a line for any other name.
  Outcome check_names(const std::set<std::string>& names) const;

 private:
  std::filesystem::path file_;
  Options options_;
};

}  // namespace sipigw::test

#pragma once

#include <algorithm>
#include <bit>
#include <chrono>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string_view>
#include <type_traits>
#include <vector>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/clock.hpp"

// Values as octets. Numbers take seven bits an octet, the low ones first; texts and lists follow
// their length, and what may be absent follows a flag. A struct is the fields that its describe()
// names, which serves both directions.

namespace sipigw::call {

template <typename T, typename Plain>
concept Is = std::same_as<std::remove_const_t<T>, Plain>;

template <typename T>
concept Number = std::integral<T> || std::is_enum_v<T>;

/// The monotonic clock means nothing to another process, so its times are stored by the calendar.
struct TimeAnchor {
  TimePoint now;
  WallTime wall;
};

class ArchiveWriter {
 public:
  explicit ArchiveWriter(TimeAnchor anchor) : anchor_(anchor) { octets.reserve(usual_size); }

  template <typename... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

  Bytes octets;

 private:
  static constexpr std::size_t usual_size = 1000;

  template <Number T>
  void put(T value) {
    auto rest = static_cast<std::uint64_t>(value);
    for (; rest >= 0x80; rest >>= 7U) {
      octets.push_back(static_cast<std::uint8_t>(rest | 0x80U));
    }
    octets.push_back(static_cast<std::uint8_t>(rest));
  }
  void put(double value) { put(std::bit_cast<std::uint64_t>(value)); }
  void put(Duration value) { put(value.count()); }
  void put(WallTime value) { put(std::chrono::floor<Duration>(value.time_since_epoch())); }
  void put(TimePoint value) { put(anchor_.wall - (anchor_.now - value)); }
  void put(std::string_view text) {
    put(text.size());
    octets.insert(octets.end(), text.begin(), text.end());
  }
  template <typename T>
  void put(const std::vector<T>& items) {
    put(items.size());
    for (const T& item : items) {
      put(item);
    }
  }
  template <typename T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) {
      put(*value);
    }
  }
  template <typename T>
    requires(!Number<T>)
  void put(const T& value) {
    describe(*this, value);
  }

  TimeAnchor anchor_;
};

/// After a fault it yields defaults, so a whole entry can be read and checked once. The
/// texts that it yields point into `octets`.
class ArchiveReader {
 public:
  ArchiveReader(ByteView octets, TimeAnchor anchor) : reader_(octets), anchor_(anchor) {}

  template <typename... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  bool has_read_all() const { return reader_.ok() && reader_.at_end(); }

 private:
  template <typename T>
  T next() {
    T value{};
    get(value);
    return value;
  }
  std::size_t next_length() {
    const auto length = next<std::size_t>();
    return length <= reader_.remaining() ? length : reader_.take(length).size();
  }

  template <Number T>
  void get(T& value) {
    std::uint64_t number = 0;
    for (unsigned shift = 0, octet = 0x80; (octet & 0x80U) != 0 && shift < 64; shift += 7) {
      octet = reader_.u8();
      number |= std::uint64_t{octet & 0x7FU} << shift;
    }
    value = static_cast<T>(number);
  }
  void get(double& value) { value = std::bit_cast<double>(next<std::uint64_t>()); }
  void get(Duration& value) {
    constexpr std::uint64_t two_centuries = 6'311'390'400'000;  // Nanoseconds hold no more.
    value = Duration(static_cast<Duration::rep>(std::min(next<std::uint64_t>(), two_centuries)));
  }
  void get(WallTime& value) { value = WallTime(next<Duration>()); }
  // The calendar may have been set back since.
  void get(TimePoint& value) {
    value = anchor_.now - (anchor_.wall - std::min(next<WallTime>(), anchor_.wall));
  }
  void get(std::string_view& text) { text = as_text(reader_.take(next_length())); }
  template <typename T>
  void get(std::vector<T>& items) {
    items.resize(next_length());
    for (T& item : items) {
      get(item);
    }
  }
  template <typename T>
  void get(std::optional<T>& value) {
    value = next<bool>() ? std::optional(next<T>()) : std::nullopt;
  }
  template <typename T>
    requires(!Number<T>)
  void get(T& value) {
    describe(*this, value);
  }

  ByteReader reader_;
  TimeAnchor anchor_;
};

}  // namespace sipigw::call

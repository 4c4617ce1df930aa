#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "counterparts.hpp"
#include "sipigw/base/rare.hpp"

// Between live and stored values. A pair of types that is not named here or in counterparts.hpp
// does not compile, so no number is narrowed, and no live enumerator is stored by its position.

namespace sipigw::call::stored {

/// Its numbers are a standard's, and it may hold one that has no name.
template <typename T>
concept ProtocolCode =
    std::same_as<T, sipmsg::Status> || std::same_as<T, isup::Cause> ||
    std::same_as<T, isup::Category> || std::same_as<T, bicc::Codec::Organisation>;

/// The result points into the live value, which must outlast it.
class ToStored {
 public:
  template <typename Stored, typename Live>
  void operator()(Stored& stored, const Live& live) const {
    if constexpr (std::same_as<Stored, Live>) {
      stored = live;
    } else if constexpr (ProtocolCode<Live>) {
      (*this)(stored, static_cast<std::underlying_type_t<Live>>(live));
    } else if constexpr (std::is_enum_v<Live>) {
      stored = counterpart(live).value();
    } else {
      convert(stored, live);
    }
  }

 private:
  static void convert(Text& stored, const std::string& live) { stored = live; }
  static void convert(Address& stored, const IpAddress& live) {
    stored.octets = as_text(live.octets());
  }
  template <typename Stored, typename Live>
  void convert(std::vector<Stored>& stored, const std::vector<Live>& live) const {
    stored.reserve(live.size());
    for (const Live& each : live) {
      (*this)(stored.emplace_back(), each);
    }
  }
  template <typename Stored, typename Live>
  void convert(std::optional<Stored>& stored, const Live& live) const {
    if (live) {
      (*this)(stored.emplace(), *live);
    }
  }
  template <typename Stored, typename Live>
  void convert(Stored& stored, const Live& live) const {
    match(*this, stored, live);
  }
};

class ToLive {
 public:
  template <typename Stored, typename Live>
  void operator()(const Stored& stored, Live& live) {
    if constexpr (std::same_as<Stored, Live>) {
      live = stored;
    } else if constexpr (ProtocolCode<Live>) {
      live = Live{made_of<std::underlying_type_t<Live>>(stored)};
    } else if constexpr (std::is_enum_v<Live>) {
      find_enumerator(stored, live);
    } else {
      convert(stored, live);
    }
  }

  bool has_met_unknown_enumerator() const { return has_met_unknown_enumerator_; }

 private:
  template <typename Live, typename Stored>
  Live made_of(const Stored& stored) {
    Live live{};
    (*this)(stored, live);
    return live;
  }

  template <typename Stored, typename Live>
  void find_enumerator(Stored stored, Live& live) {
    for (unsigned number = 0; number <= UINT8_MAX; ++number) {
      if (counterpart(static_cast<Live>(number)) == stored) {
        live = static_cast<Live>(number);
        return;
      }
    }
    has_met_unknown_enumerator_ = true;
  }

  static void convert(const Text& stored, std::string& live) { live = stored; }
  static void convert(const Address& stored, IpAddress& live) {
    std::string octets(stored.octets);
    octets.resize(octets.size() > 4 ? 16 : 4);
    live = IpAddress::from_octets(as_octets(octets));
  }
  template <typename Stored, typename Live>
  void convert(const std::vector<Stored>& stored, std::vector<Live>& live) {
    live.clear();
    live.reserve(stored.size());
    for (const Stored& each : stored) {
      (*this)(each, live.emplace_back());
    }
  }
  template <typename Stored, typename Live>
  void convert(const std::optional<Stored>& stored, std::optional<Live>& live) {
    live = stored ? std::optional(made_of<Live>(*stored)) : std::nullopt;
  }
  template <typename Stored, typename Live>
  void convert(const std::optional<Stored>& stored, Rare<Live>& live) {
    live = stored ? made_of<Live>(*stored) : Rare<Live>();
  }
  template <typename Stored, typename Live>
  void convert(const std::optional<Stored>& stored, std::unique_ptr<Live>& live) {
    live = stored ? std::make_unique<Live>(made_of<Live>(*stored)) : nullptr;
  }
  template <typename Stored, typename Live>
  void convert(const Stored& stored, Live& live) {
    match(*this, stored, live);
  }

  bool has_met_unknown_enumerator_ = false;
};

}  // namespace sipigw::call::stored

#include "sipigw/mapping/access_transport.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace sipigw::mapping {
namespace {

constexpr std::uint8_t ends_its_group = 0x80;
constexpr std::uint8_t coding_standard_bits = 0x60;
constexpr std::uint8_t capability_bits = 0x1F;

}  // namespace

using isup::InformationElement;
using isup::TransferCapability;
using isup::TransmissionMedium;

Elements access_elements(const isup::Message& message) {
  return message.get<isup::AccessTransport>().value_or(isup::AccessTransport{}).elements;
}

void set_access_elements(isup::Message& message, Elements elements) {
  if (elements.empty()) {
    message.remove<isup::AccessTransport>();
  } else {
    message.set(isup::AccessTransport{std::move(elements)});
  }
}

void add_access_elements(isup::Message& message, const Elements& elements) {
  if (!elements.empty()) {
    Elements all = access_elements(message);
    for (const InformationElement& each : elements) {
      // Q.931 4.5.1: in the order of their identifiers.
      all.insert(std::ranges::find_if(
                     all, [&](const auto& other) { return other.identifier > each.identifier; }),
                 each);
    }
    set_access_elements(message, std::move(all));
  }
}

Elements only(const Elements& elements, std::uint8_t identifier) {
  Elements found;
  std::ranges::copy_if(elements, std::back_inserter(found),
                       [&](const auto& each) { return each.identifier == identifier; });
  return found;
}

InformationElement progress_element(Progress progress, isup::Location location) {
  return {element::progress_indicator,
          {static_cast<std::uint8_t>(ends_its_group | static_cast<unsigned>(location)),
           static_cast<std::uint8_t>(ends_its_group | static_cast<unsigned>(progress))}};
}

std::optional<Progress> progress_in(const InformationElement& element) {
  if (element.identifier != element::progress_indicator || element.contents.size() < 2 ||
      (element.contents[0] & coding_standard_bits) != 0) {
    return std::nullopt;
  }
  return Progress{static_cast<std::uint8_t>(element.contents[1] & 0x7FU)};
}

bool has_progress(const Elements& elements, Progress progress) {
  return std::ranges::any_of(elements,
                             [&](const auto& each) { return progress_in(each) == progress; });
}

TransferCapability capability_in(const InformationElement& element) {
  return TransferCapability{static_cast<std::uint8_t>(
      element.contents.empty() ? capability_bits : element.contents[0] & capability_bits)};
}

void set_capability(InformationElement& element, TransferCapability capability) {
  if (!element.contents.empty()) {
    element.contents[0] = static_cast<std::uint8_t>((element.contents[0] & ~capability_bits) |
                                                    static_cast<int>(capability));
  }
}

TransferCapability capability_for(TransmissionMedium medium) {
  return medium == TransmissionMedium::speech ? TransferCapability::speech
                                              : TransferCapability::audio_3_1khz;
}

TransmissionMedium medium_for(TransferCapability capability) {
  if (!is_audio(capability)) {
    return TransmissionMedium::unrestricted_64k;
  }
  return capability == TransferCapability::speech ? TransmissionMedium::speech
                                                  : TransmissionMedium::audio_3_1khz;
}

bool is_audio(TransferCapability capability) {
  return capability == TransferCapability::speech || capability == TransferCapability::audio_3_1khz;
}

}  // namespace sipigw::mapping

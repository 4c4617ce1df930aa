#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sipigw/isup/bearer.hpp"
#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/message.hpp"

// The Q.931 information elements that ISUP carries in its access transport parameter.
namespace sipigw::mapping {

using Elements = std::vector<isup::InformationElement>;

/// Q.931 Table 4-3.
namespace element {
inline constexpr std::uint8_t bearer_capability = 0x04;
inline constexpr std::uint8_t progress_indicator = 0x1E;
inline constexpr std::uint8_t connected_subaddress = 0x4D;  // Q.951
inline constexpr std::uint8_t calling_party_subaddress = 0x6D;
inline constexpr std::uint8_t called_party_subaddress = 0x71;
inline constexpr std::uint8_t low_layer_compatibility = 0x7C;
inline constexpr std::uint8_t high_layer_compatibility = 0x7D;
}  // namespace element

/// Q.931 4.5.23. The values 6 and 7 exist only in PSTN XML.
enum class Progress : std::uint8_t {
  not_end_to_end_isdn = 1,
  destination_not_isdn = 2,
  origin_not_isdn = 3,
  returned_to_isdn = 4,
  service_changed = 5,
  origin_is_isdn = 6,
  destination_is_isdn = 7,
  in_band_information = 8,
};

Elements access_elements(const isup::Message& message);
/// Without elements, the message has no such parameter.
void set_access_elements(isup::Message& message, Elements elements);
void add_access_elements(isup::Message& message, const Elements& elements);

Elements only(const Elements& elements, std::uint8_t identifier);

isup::InformationElement progress_element(
    Progress progress, isup::Location location = isup::Location::transit_network);
/// Nothing for another element, and for a coding that is not ITU-T's.
std::optional<Progress> progress_in(const isup::InformationElement& element);
bool has_progress(const Elements& elements, Progress progress);

/// Of a bearer capability.
isup::TransferCapability capability_in(const isup::InformationElement& element);
void set_capability(isup::InformationElement& element, isup::TransferCapability capability);
/// For speech and 3.1 kHz audio, which each have a code in both.
isup::TransferCapability capability_for(isup::TransmissionMedium medium);
isup::TransmissionMedium medium_for(isup::TransferCapability capability);
bool is_audio(isup::TransferCapability capability);

}  // namespace sipigw::mapping

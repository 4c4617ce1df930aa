#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "sipigw/mapping/access_transport.hpp"

// The schema of TS 29.163 F.3, as the octets of Q.931 that its elements spell out.
namespace sipigw::mapping::pstn_schema {

struct Field {
  std::string_view name;
  unsigned shift = 0;
  unsigned width = 0;
};

/// How the first octet of a group is told from the others (Q.931 4.5.5).
enum class Group : std::uint8_t { first, second, multiplier, layer1, layer2, layer3 };

struct Octet {
  /// Without the prefix that its information element gives it.
  std::string_view name;
  Group group;
  /// 0 for the octet that opens its group.
  unsigned position;
  std::array<Field, 6> fields;
  /// Where octets share a position: the values of the opening octet's last field that call for it.
  unsigned least_choice = 0;
  unsigned most_choice = 0x7F;
};

struct Element {
  std::uint8_t identifier;
  std::string_view name;
  std::string_view octet_prefix;
  std::size_t most;
  std::span<const std::span<const Octet>> runs;
};

// clang-format off
inline constexpr auto capability = std::to_array<Octet>({
    {"3", Group::first, 0, {{{"CodingStandard", 5, 2}, {"InformationTransferCapability", 0, 5}}}}});

inline constexpr auto negotiation = std::to_array<Octet>({
    {"3a", Group::first, 1, {{{"NegotiationIndicator", 6, 1}}}}});

inline constexpr auto rate_and_lower_layers = std::to_array<Octet>({
    {"4", Group::second, 0, {{{"TransferMode", 5, 2}, {"InformationTransferRate", 0, 5}}}},
    {"4-1", Group::multiplier, 0, {{{"RateMultiplier", 0, 7}}}},
    {"5", Group::layer1, 0, {{{"Layer1Identification", 5, 2}, {"UserInfoLayer1Protocol", 0, 5}}}},
    {"5a", Group::layer1, 1,
     {{{"SynchronousAsynchronous", 6, 1}, {"Negotiation", 5, 1}, {"UserRate", 0, 5}}}},
    {"5bV110", Group::layer1, 2,
     {{{"IntermediateRate", 5, 2}, {"NIConTX", 4, 1}, {"NIConRX", 3, 1},
       {"FlowControlOnTX", 2, 1}, {"FlowControlOnRX", 1, 1}}}, 0, 7},
    {"5bV120", Group::layer1, 2,
     {{{"RateAdaptionHeader", 6, 1}, {"MultipleFrameEstablishmentSupport", 5, 1},
       {"ModeOfOperation", 4, 1}, {"LogicalLinkIdentifier", 3, 1}, {"Assignor", 2, 1},
       {"InbandOutbandNegotiation", 1, 1}}}, 8},
    {"5c", Group::layer1, 3,
     {{{"NumberOfStopBits", 5, 2}, {"NumberOfDataBits", 3, 2}, {"Parity", 0, 3}}}},
    {"5d", Group::layer1, 4, {{{"DuplexMode", 6, 1}, {"ModemType", 0, 6}}}},
    {"6", Group::layer2, 0, {{{"Layer2Identification", 5, 2}, {"UserInfoLayer2Protocol", 0, 5}}}}});

inline constexpr auto layer2_details = std::to_array<Octet>({
    {"6aHDLC", Group::layer2, 1, {{{"Mode", 5, 2}}}, 0, 0x0F},
    {"6aUserSpecific", Group::layer2, 1, {{{"UserSpecificLayer2Information", 0, 7}}}, 0x10},
    {"6b", Group::layer2, 2, {{{"WindowSize", 0, 7}}}}});

inline constexpr auto layer3 = std::to_array<Octet>({
    {"7", Group::layer3, 0, {{{"Layer3Identification", 5, 2}, {"UserInfoLayer3Protocol", 0, 5}}}}});

inline constexpr auto layer3_of_bearer = std::to_array<Octet>({
    {"7a", Group::layer3, 1, {{{"AdditionalLayer3Info", 0, 4}}}},
    {"7b", Group::layer3, 2, {{{"AdditionalLayer3Info", 0, 4}}}}});

inline constexpr auto layer3_details = std::to_array<Octet>({
    {"7aUserSpecific", Group::layer3, 1, {{{"OptionalLayer3Information", 0, 7}}}, 0x10},
    {"7aX25", Group::layer3, 1, {{{"Mode", 5, 2}}}, 6, 8},
    {"7bX25", Group::layer3, 2, {{{"DefaultPacketSize", 0, 4}}}, 6, 8},
    {"7c", Group::layer3, 3, {{{"PacketWindowSize", 0, 7}}}, 6, 8},
    {"7aTR9577", Group::layer3, 1, {{{"AdditionalLayer3Info", 0, 4}}}, 0x0B, 0x0B},
    {"7bTR9577", Group::layer3, 2, {{{"AdditionalLayer3Info", 0, 4}}}, 0x0B, 0x0B}});

inline constexpr auto high_layer = std::to_array<Octet>({
    {"3", Group::first, 0,
     {{{"CodingStandard", 5, 2}, {"Interpretation", 2, 3}, {"PresentationMethod", 0, 2}}}},
    {"4", Group::second, 0, {{{"HighLayerCharacteristics", 0, 7}}}},
    {"4aMaintenance", Group::second, 1, {{{"HighLayerCharacteristics", 0, 7}}}, 0x5E, 0x5F},
    {"4Audio", Group::second, 1, {{{"VideoTelephonyCharacteristics", 0, 7}}}, 0x60}});

inline constexpr auto progress = std::to_array<Octet>({
    {"3", Group::first, 0, {{{"CodingStandard", 5, 2}, {"Location", 0, 4}}}},
    {"4", Group::second, 0, {{{"ProgressDescription", 0, 7}}}}});

using Run = std::span<const Octet>;
inline constexpr auto bearer_runs = std::to_array<Run>({
    capability, rate_and_lower_layers, layer3, layer3_of_bearer});
inline constexpr auto low_layer_runs = std::to_array<Run>({
    capability, negotiation, rate_and_lower_layers, layer2_details, layer3, layer3_details});
inline constexpr auto high_layer_runs = std::to_array<Run>({high_layer});
inline constexpr auto progress_runs = std::to_array<Run>({progress});

/// In the order of the document.
inline constexpr auto elements = std::to_array<Element>({
    {element::bearer_capability, "BearerCapability", "Bcoctet", 2, bearer_runs},
    {element::high_layer_compatibility, "HighLayerCompatibility", "HLOctet", 2, high_layer_runs},
    {element::low_layer_compatibility, "LowLayerCompatibility", "LLOctet", 1, low_layer_runs},
    {element::progress_indicator, "ProgressIndicator", "ProgressOctet", 16, progress_runs}});
// clang-format on

}  // namespace sipigw::mapping::pstn_schema

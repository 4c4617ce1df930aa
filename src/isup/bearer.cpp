#include "sipigw/isup/bearer.hpp"

#include "fields.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings transfer_capabilities =
    "speech|8=unrestricted digital|restricted digital|16=3.1 kHz audio|"
    "unrestricted digital with tones|24=video";
constexpr Meanings transfer_rates =
    "packet mode|16=64 kbit/s|2 x 64 kbit/s|19=384 kbit/s|21=1536 kbit/s|23=1920 kbit/s|multirate";
constexpr Meanings layer1_protocols =
    "1=V.110|G.711 mu-law|G.711 A-law|G.721 ADPCM|H.221 and H.242|H.223 and H.245|"
    "non-ITU-T rate adaption|V.120|X.31";
constexpr Meanings high_layer_characteristics =
    "1=telephony|4=facsimile group 2/3|33=facsimile group 4|50=videotex|53=telex|"
    "56=message handling|65=OSI application|94=maintenance|management|videotelephony";
constexpr Meanings element_identifiers =
    "30=progress indicator|109=calling party subaddress|113=called party subaddress|"
    "124=low layer compatibility|high layer compatibility";

/// Q.931 4.5.5 octets 5 to 7, each of which says which layer it is about.
template <typename Protocol>
void layer_layout(Fields& fields, std::uint8_t layer, Bits bits, std::optional<Protocol>& protocol,
                  Bytes& extension) {
  const ByteView unread = fields.unread();
  if (fields.present(protocol, !unread.empty() && (unread[0] >> 5U & 3U) == layer)) {
    fields.extended_octet(
        {{0x60, nullptr, layer}, {bits.mask, bits.name, *protocol, bits.meanings}},
        "protocol extension", extension);
  }
}

}  // namespace

template <ParameterCode Code>
void BearerCapability<Code>::layout(Fields& fields) {
  fields.octet({{0x1F, "transfer capability", transfer_capability, transfer_capabilities},
                {0x60, "coding standard", coding_standard, coding_standards}},
               Extension::last);
  fields.extended_octet({{0x60, "transfer mode", transfer_mode, "circuit|2=packet"},
                         {0x1F, "transfer rate", transfer_rate, transfer_rates}},
                        "rate extension", rate_extension);
  const bool multirate = transfer_rate == TransferRate::multirate;
  fields.require(fields.present(rate_multiplier, multirate) == multirate);
  fields.optional_octet({0x7F, "rate multiplier"}, rate_multiplier, Extension::last);
  layer_layout(fields, 1, {0x1F, "layer 1 protocol", layer1_protocols}, layer1_protocol,
               layer1_extension);
  layer_layout(fields, 2, {0x1F, "layer 2 protocol", "2=Q.921|6=X.25"}, layer2_protocol,
               layer2_extension);
  layer_layout(fields, 3, {0x1F, "layer 3 protocol", "2=Q.931|6=X.25"}, layer3_protocol,
               layer3_extension);
}
template struct BearerCapability<ParameterCode::user_service_information>;
template struct BearerCapability<ParameterCode::user_service_information_prime>;

void UserTeleserviceInformation::layout(Fields& fields) {
  fields.octet({{0x60, "coding standard", coding_standard, coding_standards},
                {0x1C, "interpretation", interpretation},
                {0x03, "presentation", presentation}},
               Extension::last);
  const bool extended = fields.present(extended_characteristics, fields.next_is_continued());
  fields.octet({{0x7F, "characteristics", characteristics, high_layer_characteristics}},
               extended ? Extension::more : Extension::last);
  fields.optional_octet({0x7F, "extended characteristics"}, extended_characteristics,
                        Extension::last);
}

void InformationElement::layout(Fields& fields) {
  fields.octet({{0xFF, "information element", identifier, element_identifiers}});
  if (is_last(identifier)) {
    fields.require(contents.empty());
  } else {
    fields.counted_octets("contents", contents);
  }
}

void AccessTransport::layout(Fields& fields) {
  fields.groups(elements);
}

}  // namespace sipigw::isup

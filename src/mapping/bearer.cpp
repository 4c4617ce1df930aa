#include "sipigw/mapping/bearer.hpp"

#include <algorithm>

#include "sipigw/mapping/access_transport.hpp"

namespace sipigw::mapping {
namespace {

using isup::Layer1Protocol;
using isup::TransferCapability;
using isup::TransmissionMedium;
using isup::UserServiceInformation;
using isup::UserTeleserviceInformation;

bool is_fax_compatibility(ByteView contents) {
  const auto compatibility = isup::decode_parameter<UserTeleserviceInformation>(contents);
  return compatibility &&
         compatibility->characteristics == isup::HighLayerCharacteristics::fax_group_2_3;
}

bool announces_fax(const isup::Message& iam) {
  const auto teleservice = iam.find(UserTeleserviceInformation::code);
  return (teleservice && is_fax_compatibility(*teleservice)) ||
         std::ranges::any_of(only(access_elements(iam), element::high_layer_compatibility),
                             [](const auto& each) { return is_fax_compatibility(each.contents); });
}

/// T1.113 has no transmission medium requirement, and says it all in the user service information.
std::optional<TransmissionMedium> medium_of(const isup::Message& iam) {
  if (const auto medium = iam.get<isup::TransmissionMediumRequirement>()) {
    return medium->value;
  }
  const auto information = iam.get<UserServiceInformation>();
  if (!information || information->transfer_rate != isup::TransferRate::rate_64k ||
      information->transfer_capability == TransferCapability::restricted_digital ||
      information->transfer_capability > TransferCapability::unrestricted_digital_with_tones) {
    return std::nullopt;
  }
  return medium_for(information->transfer_capability);
}

bool is_with_tones(const isup::Message& iam) {
  const auto information = iam.get<UserServiceInformation>();
  return information &&
         information->transfer_capability == TransferCapability::unrestricted_digital_with_tones;
}

Layer1Protocol layer1_of(Law law) {
  return law == Law::a ? Layer1Protocol::g711_a_law : Layer1Protocol::g711_mu_law;
}

}  // namespace

BearerService service_of(const isup::Message& iam) {
  switch (medium_of(iam).value_or(TransmissionMedium::unrestricted_2x64k)) {
    case TransmissionMedium::speech:
      return BearerService::audio;
    case TransmissionMedium::audio_3_1khz:
      return announces_fax(iam) ? BearerService::fax : BearerService::audio;
    case TransmissionMedium::unrestricted_64k:
      return is_with_tones(iam) ? BearerService::unrestricted_with_tones
                                : BearerService::unrestricted;
    case TransmissionMedium::preferred_64k:
      return BearerService::preferred;
    default:
      return BearerService::other;
  }
}

bool is_audio_call(const isup::Message& iam) {
  return is_audio(service_of(iam));
}

void set_bearer(isup::Message& iam, const sdp::Codec& codec, const Policy& policy,
                const TrunkTraits& trunk) {
  const BearerService service = service_for(codec, policy);
  const bool has_medium = trunk.variant->parameter_set == isup::ParameterSet::itu;
  if (has_medium) {
    iam.set(isup::TransmissionMediumRequirement{is_audio(service)
                                                    ? TransmissionMedium::audio_3_1khz
                                                    : TransmissionMedium::unrestricted_64k});
  }
  if (!is_audio(service)) {
    iam.set(UserServiceInformation{.transfer_capability =
                                       takes_tones(service)
                                           ? TransferCapability::unrestricted_digital_with_tones
                                           : TransferCapability::unrestricted_digital});
  } else if (service == BearerService::fax) {
    iam.set(UserServiceInformation{.transfer_capability = TransferCapability::audio_3_1khz});
    const UserTeleserviceInformation fax{isup::HighLayerCharacteristics::fax_group_2_3};
    add_access_elements(iam, {{element::high_layer_compatibility, *isup::encode_parameter(fax)}});
  } else if (policy.profile != Profile::ims || !has_medium) {  // 6.1.3.5
    iam.set(UserServiceInformation{.transfer_capability = TransferCapability::audio_3_1khz,
                                   .layer1_protocol = layer1_of(trunk.law)});
  }
}

void set_bearer(isup::Message& iam, const sdp::Codec& codec, Profile profile,
                const TrunkTraits& trunk) {
  set_bearer(iam, codec, Policy{.profile = profile}, trunk);
}

void align_bearer(isup::Message& iam, const sdp::Codec& codec, const Policy& policy,
                  const TrunkTraits& trunk) {
  if (policy.rules.codec_overrides_body &&
      is_audio(service_for(codec, policy)) != is_audio_call(iam)) {
    iam.remove<isup::TransmissionMediumRequirementPrime>();
    iam.remove<isup::UserServiceInformationPrime>().remove<UserTeleserviceInformation>();
    Elements elements = access_elements(iam);
    std::erase_if(elements, [](const isup::InformationElement& each) {
      return each.identifier == element::high_layer_compatibility ||
             each.identifier == element::low_layer_compatibility;
    });
    set_access_elements(iam, std::move(elements));
    set_bearer(iam, codec, policy, trunk);
  }
  auto information = iam.get<UserServiceInformation>();
  const Layer1Protocol other_law = layer1_of(trunk.law == Law::a ? Law::mu : Law::a);
  if (information && is_audio(information->transfer_capability) &&
      information->layer1_protocol == other_law) {
    information->layer1_protocol = layer1_of(trunk.law);
    iam.set(*information);
  }
}

}  // namespace sipigw::mapping

#include "sipigw/mapping/isdn_information.hpp"

#include <algorithm>

#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/mapping/access_transport.hpp"

namespace sipigw::mapping {
namespace {

using isup::InformationElement;
using isup::MessageType;
using isup::TransferCapability;
using isup::TransmissionMedium;
using isup::TransmissionMediumRequirement;
using isup::TransmissionMediumRequirementPrime;
using isup::UserServiceInformation;
using isup::UserServiceInformationPrime;
using isup::UserTeleserviceInformation;

void append(Elements& elements, const Elements& more) {
  elements.insert(elements.end(), more.begin(), more.end());
}

/// The parameter's contents as that element; nothing if the message lacks the parameter.
Elements as_element(const isup::Message& message, isup::ParameterCode code,
                    std::uint8_t identifier) {
  const auto contents = message.find(code);
  return contents ? Elements{{identifier, Bytes(contents->begin(), contents->end())}} : Elements{};
}

Elements with_capability(Elements elements, TransferCapability capability) {
  for (InformationElement& each : elements) {
    set_capability(each, capability);
  }
  return elements;
}

// Tables 7-11 to 7-16
PstnXml xml_for_iam(const isup::Message& iam) {
  const Elements access = access_elements(iam);
  Elements elements = as_element(iam, UserServiceInformation::code, element::bearer_capability);
  if (service_of(iam) == BearerService::preferred && !elements.empty()) {
    elements = with_capability(elements, capability_for(fallback_medium(iam)));
    append(elements, with_capability(as_element(iam, UserServiceInformationPrime::code,
                                                element::bearer_capability),
                                     TransferCapability::unrestricted_digital_with_tones));
  }
  const Elements high_layers = only(access, element::high_layer_compatibility);
  append(elements, high_layers.empty() ? as_element(iam, UserTeleserviceInformation::code,
                                                    element::high_layer_compatibility)
                                       : high_layers);
  append(elements, only(access, element::low_layer_compatibility));

  const auto forward =
      iam.get<isup::ForwardCallIndicators>().value_or(isup::ForwardCallIndicators{});
  if (!forward.isup_all_the_way) {
    elements.push_back(progress_element(Progress::not_end_to_end_isdn));
  } else if (!forward.isdn_access) {
    elements.push_back(progress_element(Progress::origin_not_isdn));
  } else {
    append(elements, only(access, element::progress_indicator));
    elements.push_back(progress_element(Progress::origin_is_isdn));
  }
  const auto called = iam.get<isup::CalledPartyNumber>();
  return {std::move(elements), called && called->digits.ends_with(isup::end_of_pulsing)};
}

// Tables 6-29, 6-32, 6-33, 6-37, 6-38 and 6-42
void add_backward_progress(Elements& elements, const isup::Message& message) {
  const auto add = [&](Progress progress) {
    if (!has_progress(elements, progress)) {
      elements.push_back(progress_element(progress));
    }
  };
  if (const auto backward = message.get<isup::BackwardCallIndicators>()) {
    if (!backward->isup_all_the_way) {
      add(Progress::not_end_to_end_isdn);
    } else if (!backward->isdn_access) {
      add(Progress::destination_not_isdn);
    } else if (!backward->interworking || message.type() == MessageType::con) {
      add(Progress::destination_is_isdn);
    }
  }
  const auto optional = message.get<isup::OptionalBackwardCallIndicators>();
  if (optional && optional->in_band_information) {
    add(Progress::in_band_information);
  }
}

// Table 6-6
void set_isdn_origin(isup::Message& iam) {
  auto forward = iam.get<isup::ForwardCallIndicators>().value_or(isup::ForwardCallIndicators{});
  forward.interworking = false;
  forward.isup_all_the_way = forward.isdn_access = true;
  iam.set(forward);
}

// Tables 6-7 to 6-10
void set_capabilities(isup::Message& iam, const Elements& capabilities, bool keeps_fallback) {
  const TransmissionMedium medium = medium_for(capability_in(capabilities.front()));
  iam.set(UserServiceInformation::code, capabilities.front().contents);
  if (keeps_fallback) {
    iam.set(TransmissionMediumRequirement{TransmissionMedium::preferred_64k});
    iam.set(TransmissionMediumRequirementPrime{medium});
    iam.set(UserServiceInformationPrime::code, capabilities.back().contents);
  } else if (iam.has<TransmissionMediumRequirement>()) {
    iam.set(TransmissionMediumRequirement{medium});
  }
}

/// Whether the capability is one that a call of that service can have on one circuit.
bool fits(const InformationElement& capability, BearerService service) {
  isup::Message probe(MessageType::iam);
  const BearerService stated =
      service_of(probe.set(UserServiceInformation::code, capability.contents));
  return stated != BearerService::other && is_audio(stated) == is_audio(service);
}

}  // namespace

PstnXml pstn_xml_for(const isup::Message& message) {
  if (message.type() == MessageType::iam) {
    return xml_for_iam(message);
  }
  const Elements access = access_elements(message);
  PstnXml xml;
  for (const std::uint8_t identifier :
       {element::bearer_capability, element::high_layer_compatibility,
        element::low_layer_compatibility, element::progress_indicator}) {
    if (identifier != element::bearer_capability || message.type() != MessageType::rel) {
      append(xml.elements, only(access, identifier));
    }
  }
  add_backward_progress(xml.elements, message);
  return xml;
}

void remove_bearer_information(isup::Message& message) {
  message.remove<UserServiceInformation>().remove<UserTeleserviceInformation>();
  set_access_elements(message, only(access_elements(message), element::progress_indicator));
}

std::optional<BearerService> service_asked_for(const PstnXml& xml,
                                               const std::vector<sdp::Codec>& offered) {
  const Elements capabilities = only(xml.elements, element::bearer_capability);
  if (capabilities.size() == 2 && offered.size() >= 2 && is_clearmode(offered[0]) &&
      is_g711(offered[1]) && fits(capabilities[0], BearerService::audio) &&
      capability_in(capabilities[1]) == TransferCapability::unrestricted_digital_with_tones) {
    return BearerService::preferred;
  }
  if (capabilities.size() == 1 && fits(capabilities[0], BearerService::unrestricted) &&
      std::ranges::any_of(offered, is_clearmode)) {
    return BearerService::unrestricted;
  }
  return std::nullopt;
}

void set_isdn_information(isup::Message& iam, const PstnXml& xml, const sdp::Codec& codec,
                          bool keeps_fallback, const TrunkTraits& trunk) {
  Elements access = only(xml.elements, element::progress_indicator);
  if (std::erase_if(access, [](const auto& each) {
        return progress_in(each) == Progress::origin_is_isdn;
      }) != 0) {
    set_isdn_origin(iam);
  }
  const Elements capabilities = only(xml.elements, element::bearer_capability);
  const bool is_borne_out =
      keeps_fallback || capabilities.empty() || fits(capabilities.front(), service_of(iam));
  if (is_native(codec) && is_borne_out) {
    if (!capabilities.empty()) {
      set_capabilities(iam, capabilities, keeps_fallback);
    }
    Elements high_layers = only(xml.elements, element::high_layer_compatibility);
    if (!high_layers.empty()) {
      iam.remove<isup::AccessTransport>();  // the one that stood for T.38
      // The second belongs to the bearer that the call has fallen back from.
      high_layers.resize(capabilities.size() == 2 && !keeps_fallback ? 1 : high_layers.size());
      if (trunk.takes_user_teleservice) {
        iam.set(UserTeleserviceInformation::code, high_layers.back().contents);
      }
    }
    append(access, high_layers);
    append(access, only(xml.elements, element::low_layer_compatibility));
  }
  add_access_elements(iam, access);
}

void set_release_information(isup::Message& rel, const PstnXml& xml) {
  Elements access = xml.elements;
  std::erase_if(access, [](const InformationElement& each) {
    return each.identifier == element::bearer_capability ||
           progress_in(each) == Progress::origin_is_isdn ||
           progress_in(each) == Progress::destination_is_isdn;
  });
  add_access_elements(rel, access);
}

// 6.4.1: an answer without the parameter means that there has been no fallback.
std::optional<BearerService> service_used(const isup::Message& backward) {
  if (backward.has<isup::TransmissionMediumUsed>()) {
    return BearerService::audio;
  }
  const bool is_answer = backward.type() == MessageType::anm || backward.type() == MessageType::con;
  return is_answer ? std::optional(BearerService::unrestricted_with_tones) : std::nullopt;
}

void report_fallback(isup::Message& backward, const isup::Message& iam) {
  const auto used = backward.get<isup::TransmissionMediumUsed>();
  if (used && only(access_elements(backward), element::bearer_capability).empty()) {
    add_access_elements(backward, with_capability(as_element(iam, UserServiceInformation::code,
                                                             element::bearer_capability),
                                                  capability_for(used->value)));
  }
}

void report_own_fallback(isup::Message& backward, const isup::Message& iam) {
  Elements elements = access_elements(backward);
  if (only(elements, element::bearer_capability).empty()) {
    append(elements, as_element(iam, UserServiceInformation::code, element::bearer_capability));
  }
  if (only(elements, element::high_layer_compatibility).empty()) {
    append(elements, only(access_elements(iam), element::high_layer_compatibility));
  }
  elements.push_back(progress_element(Progress::service_changed));
  set_access_elements(backward, std::move(elements));
}

TransmissionMedium fallback_medium(const isup::Message& iam) {
  const auto prime = iam.get<TransmissionMediumRequirementPrime>();
  return prime && prime->value == TransmissionMedium::speech ? TransmissionMedium::speech
                                                             : TransmissionMedium::audio_3_1khz;
}

void fall_back(isup::Message& iam) {
  iam.set(TransmissionMediumRequirement{fallback_medium(iam)});
  iam.remove<TransmissionMediumRequirementPrime>().remove<UserServiceInformationPrime>();
  Elements elements = access_elements(iam);
  if (only(elements, element::high_layer_compatibility).size() == 2) {
    const auto second =
        std::ranges::find(elements.rbegin(), elements.rend(), element::high_layer_compatibility,
                          &InformationElement::identifier);
    elements.erase(std::next(second).base());
    set_access_elements(iam, std::move(elements));
    iam.remove<UserTeleserviceInformation>();
  }
}

}  // namespace sipigw::mapping

#include "sipigw/mapping/bearer.hpp"

#include "sipigw/isup/bearer.hpp"

namespace sipigw::mapping {
namespace {

using isup::TransferCapability;
using isup::TransmissionMedium;

const sdp::Codec pcmu{.payload_type = 0, .encoding = "PCMU"};
const sdp::Codec pcma{.payload_type = 8, .encoding = "PCMA"};
const sdp::Codec clearmode{.payload_type = 97, .encoding = "CLEARMODE"};
const sdp::Codec telephone_event{
    .payload_type = 101, .encoding = "telephone-event", .fmtp = "0-15"};

enum class Service { audio, unrestricted_64k, preferred_64k, other };

/// T1.113 has no transmission medium requirement, and says it all in the user service information.
Service service_of(const isup::UserServiceInformation& information) {
  if (information.transfer_rate != isup::TransferRate::rate_64k) {
    return Service::other;
  }
  switch (information.transfer_capability) {
    case TransferCapability::speech:
    case TransferCapability::audio_3_1khz:
      return Service::audio;
    case TransferCapability::unrestricted_digital:
    case TransferCapability::unrestricted_digital_with_tones:
      return Service::unrestricted_64k;
    default:
      return Service::other;
  }
}

Service service_of(const isup::Message& iam) {
  const auto medium = iam.get<isup::TransmissionMediumRequirement>();
  if (!medium) {
    const auto information = iam.get<isup::UserServiceInformation>();
    return information ? service_of(*information) : Service::other;
  }
  switch (medium->value) {
    case TransmissionMedium::speech:
    case TransmissionMedium::audio_3_1khz:
      return Service::audio;
    case TransmissionMedium::unrestricted_64k:
      return Service::unrestricted_64k;
    case TransmissionMedium::preferred_64k:
      return Service::preferred_64k;
    default:
      return Service::other;
  }
}

}  // namespace

bool is_audio_call(const isup::Message& iam) {
  return service_of(iam) == Service::audio;
}

// 7.1.2: only a mu-law network converts between the laws.
std::vector<sdp::Codec> codecs_to_offer(const isup::Message& iam, Law law) {
  std::vector<sdp::Codec> codecs;
  const Service service = service_of(iam);
  if (service == Service::unrestricted_64k || service == Service::preferred_64k) {
    codecs.push_back(clearmode);
  }
  if (service == Service::audio || service == Service::preferred_64k) {
    if (law == Law::mu) {
      codecs.push_back(pcmu);
    }
    codecs.push_back(pcma);
    codecs.push_back(telephone_event);
  }
  return codecs;
}

// 6.1.2
std::vector<sdp::Codec> codecs_to_accept(bool audio_call, Law law) {
  const sdp::Codec& own_law = law == Law::a ? pcma : pcmu;
  const sdp::Codec& other_law = law == Law::a ? pcmu : pcma;
  if (audio_call) {
    return {own_law, other_law, clearmode, telephone_event};
  }
  // Converting the law would destroy data.
  return {clearmode, own_law};
}

void set_bearer(isup::Message& iam, const sdp::Codec& codec, Profile profile,
                const TrunkTraits& trunk) {
  const bool is_data = sdp::same_encoding(codec, clearmode);
  const bool has_medium = trunk.variant->parameter_set == isup::ParameterSet::itu;
  if (has_medium) {
    iam.set(isup::TransmissionMediumRequirement{is_data ? TransmissionMedium::unrestricted_64k
                                                        : TransmissionMedium::audio_3_1khz});
  }
  if (is_data) {
    iam.set(isup::UserServiceInformation{.transfer_capability =
                                             TransferCapability::unrestricted_digital});
  } else if (profile != Profile::ims || !has_medium) {  // 6.1.3.5
    iam.set(isup::UserServiceInformation{
        .transfer_capability = TransferCapability::audio_3_1khz,
        .layer1_protocol = trunk.law == Law::a ? isup::Layer1Protocol::g711_a_law
                                               : isup::Layer1Protocol::g711_mu_law});
  }
}

}  // namespace sipigw::mapping

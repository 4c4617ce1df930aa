#include "transport.hpp"

#include <algorithm>
#include <utility>

#include "sipigw/isup/codec.hpp"

namespace sipigw::call {

void BearerTransport::add_to_iam(const bicc::Elements& elements, isup::Message& iam) {
  const Trunk& trunk = circuit_.trunk();
  std::size_t room = bicc::max_segment_size;
  if (const auto octets = isup::encode(*trunk.traits.variant, call_.circuit.cic, iam);
      octets && trunk.settings.options.segmentation) {
    // The parameter's own octets, and those of the indicator that an SGM would need.
    constexpr std::size_t overhead = 12;
    const std::size_t longest = trunk.traits.variant->narrowband_size;
    room = std::min(room, longest - std::min(longest, octets->size() + overhead));
  }
  transport_.unsent = bicc::segments_of(encode(elements), ++transport_.last_reference, room);
  iam.add(transport_.unsent.front());
  transport_.unsent.erase(transport_.unsent.begin());
}

std::vector<bicc::Elements> BearerTransport::read(const isup::Message& message) {
  std::vector<bicc::Elements> found;
  for (const isup::RawParameter parameter : message) {
    if (is_releasing() || !bicc::is_bearer_data(parameter)) {
      continue;
    }
    for (const isup::ApplicationTransport& segment : std::exchange(transport_.unsent, {})) {
      send(segment);
    }
    if (auto elements = read(parameter.contents)) {
      found.push_back(std::move(*elements));
    }
  }
  if (message.type() == isup::MessageType::iam && transport_.reassembly.is_waiting()) {
    send(bicc::Elements{});
  }
  return found;
}

std::optional<bicc::Elements> BearerTransport::read(ByteView parameter) {
  using Verdict = bicc::Reading::Verdict;
  const auto data = transport_.reassembly.take(parameter);
  if (data && !*data) {
    return std::nullopt;
  }
  auto reading = data ? bicc::decode(**data) : data.error();
  if (!reading) {
    on_malformed(parameter, reading.error());
    return std::nullopt;
  }
  if (reading->report && reading->verdict != Verdict::release) {
    send(bicc::Elements{.report = reading->report});
  }
  if (reading->verdict == Verdict::proceed) {
    return std::move(reading->elements);
  }
  const std::string fault = "the bearer data have unknown elements: " + to_hex(reading->unknown);
  reading->verdict == Verdict::release ? fail(isup::Cause::normal_unspecified, fault)
                                       : report(fault);
  return std::nullopt;
}

// Once there is a bearer, the sender's instruction says whether the call can do without the data.
void BearerTransport::on_malformed(ByteView parameter, const Error& error) {
  const auto header = isup::decode_parameter<isup::ApplicationTransport>(parameter);
  if (!state_.is_established || (header && header->release_call)) {
    fail(isup::Cause::protocol_error, error.message);
  } else {
    report(error.message);
  }
}

}  // namespace sipigw::call

#include "sipigw/bicc/application_transport.hpp"

#include <algorithm>
#include <utility>

namespace sipigw::bicc {

using isup::ApplicationContext;
using isup::ApplicationTransport;

bool is_bearer_data(const isup::RawParameter& parameter) {
  constexpr unsigned last_octet = 0x80;
  return parameter.code == ApplicationTransport::code && !parameter.contents.empty() &&
         parameter.contents.front() ==
             (last_octet | static_cast<unsigned>(ApplicationContext::bearer_association));
}

bool has_bearer_data(const isup::Message& message) {
  bool is_found = false;
  for (const isup::RawParameter parameter : message) {
    is_found = is_found || is_bearer_data(parameter);
  }
  return is_found;
}

isup::Message without_bearer_data(const isup::Message& message) {
  if (!has_bearer_data(message)) {
    return message;
  }
  isup::Message rest(message.type());
  for (const isup::RawParameter parameter : message) {
    if (!is_bearer_data(parameter)) {
      rest.add(parameter.code, parameter.contents);
    }
  }
  return rest;
}

std::vector<ApplicationTransport> segments_of(ByteView data, std::uint8_t reference,
                                              std::size_t first_size) {
  std::vector<ApplicationTransport> segments;
  const bool is_split = data.size() > first_size;
  do {
    const std::size_t size = segments.empty() ? first_size : max_segment_size;
    const ByteView piece = data.first(std::min(size, data.size()));
    data = data.subspan(piece.size());
    ApplicationTransport segment{
        .context = ApplicationContext::bearer_association,
        .release_call = true,
        .new_sequence = segments.empty(),
        .segments_to_follow =
            static_cast<std::uint8_t>((data.size() + max_segment_size - 1) / max_segment_size),
        .information = {0, 0}};  // Neither address is given: the next node is meant.
    if (is_split) {
      segment.segmentation_reference = reference & 0x7FU;
    }
    ByteWriter(segment.information).append(piece);
    segments.push_back(std::move(segment));
  } while (!data.empty());
  return segments;
}

Result<std::optional<Bytes>> Reassembly::take(ByteView parameter) {
  const auto segment = isup::decode_parameter<ApplicationTransport>(parameter);
  ByteReader reader(segment ? ByteView(segment->information) : ByteView());
  reader.take(reader.u8());
  reader.take(reader.u8());
  Reassembly before = std::exchange(*this, {});
  if (!reader.ok()) {
    return Error{"an application transport parameter is cut short"};
  }
  if (segment->new_sequence) {
    before.data.clear();
  } else if (segment->segments_to_follow + 1 != before.segments_to_come ||
             segment->segmentation_reference != before.reference) {
    return Error{"a segment is out of sequence"};
  }
  ByteWriter(before.data).append(reader.take_rest());
  if (segment->segments_to_follow >= max_segments || before.data.size() > max_data_size) {
    return Error{"the segments are too many or too long"};
  }
  if (segment->segments_to_follow == 0) {
    return std::optional(std::move(before.data));
  }
  if (!segment->segmentation_reference) {
    return Error{"a segment has no local reference"};
  }
  *this = {std::move(before.data), segment->segments_to_follow, *segment->segmentation_reference};
  return std::optional<Bytes>();
}

}  // namespace sipigw::bicc

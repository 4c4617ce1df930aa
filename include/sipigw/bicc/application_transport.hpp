#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/result.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/isup/network.hpp"

// The bearer association's data in application transport parameters (Q.765).

namespace sipigw::bicc {

inline constexpr std::size_t max_segments = 10;
inline constexpr std::size_t max_data_size = 2048;
/// What one parameter holds besides its header.
inline constexpr std::size_t max_segment_size = 249;

/// Whether the parameter is one of the bearer association's, be it well-formed or not.
bool is_bearer_data(const isup::RawParameter& parameter);
bool has_bearer_data(const isup::Message& message);
/// Other applications' parameters stay.
isup::Message without_bearer_data(const isup::Message& message);

/// One parameter if the data fit `first_size`, and otherwise a sequence under `reference`. Without
/// data, it is the acknowledgement of an IAM's first segment.
std::vector<isup::ApplicationTransport> segments_of(ByteView data, std::uint8_t reference,
                                                    std::size_t first_size = max_segment_size);

struct Reassembly {
  Bytes data;
  /// 0 between sequences.
  std::uint8_t segments_to_come = 0;
  std::uint8_t reference = 0;

  bool is_waiting() const { return segments_to_come != 0; }
  /// Takes the contents of a parameter. The data once they are whole; an error ends the sequence.
  Result<std::optional<Bytes>> take(ByteView parameter);
};

}  // namespace sipigw::bicc

#include "sipigw/isup/supervision.hpp"

#include "fields.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings blocking_states = "none|local|remote|local and remote";

std::size_t status_octets(std::uint8_t range) {
  return range / 8U + 1;
}

}  // namespace

RangeAndStatus RangeAndStatus::with_status(std::uint8_t range) {
  return {.range = range, .status = Bytes(status_octets(range))};
}

bool RangeAndStatus::status_fits_range() const {
  return status.size() == status_octets(range);
}

bool RangeAndStatus::status_bit(std::size_t offset) const {
  return offset <= range && offset / 8 < status.size() &&
         (unsigned{status[offset / 8]} >> offset % 8 & 1U) != 0;
}

RangeAndStatus& RangeAndStatus::set_status_bit(std::size_t offset, bool value) {
  if (offset <= range) {
    status.resize(status_octets(range));
    const unsigned bit = 1U << offset % 8;
    std::uint8_t& octet = status[offset / 8];
    octet = static_cast<std::uint8_t>(value ? octet | bit : octet & ~bit);
  }
  return *this;
}

void RangeAndStatus::layout(Fields& fields) {
  fields.octet({{0xFF, "range", range}});
  fields.octets("status", status);
}

void CircuitState::layout(Fields& fields) {
  const bool in_service = !fields.unread().empty() && (fields.unread()[0] & 0x0CU) != 0;
  fields.octet({{0x0C, "call processing", call_processing, "none|incoming busy|outgoing busy|idle"},
                {0x03, "maintenance blocking", maintenance,
                 in_service ? blocking_states : Meanings("transient|3=unequipped")},
                {0x30, "hardware blocking", hardware, blocking_states}});
}

void CircuitStateIndicator::layout(Fields& fields) {
  fields.groups(circuits);
}

void CircuitAssignmentMap::layout(Fields& fields) {
  fields.octet({{0x3F, "map type", type, "1=1544 kbit/s|2048 kbit/s"}});
  fields.number("circuits", circuits, type == MapType::path_1544k ? 24 : 31, OctetOrder::low_first);
}

}  // namespace sipigw::isup

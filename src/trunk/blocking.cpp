#include "blocking.hpp"

namespace sipigw::trunk {
namespace {

using isup::Message;
using isup::MessageType;
using isup::RangeAndStatus;
using isup::SupervisionType;

// Q.763 3.43
bool is_valid_for_blocking(const RangeAndStatus& range) {
  constexpr std::size_t max_affected_circuits = 32;
  std::size_t affected = 0;
  for (std::size_t offset = 0; offset < range.circuits(); ++offset) {
    affected += range.status_bit(offset) ? 1U : 0U;
  }
  return range.range != 0 && range.status_fits_range() && affected <= max_affected_circuits;
}

}  // namespace

void Blocking::on_blo(Circuit& circuit) {
  set_block(circuit, SupervisionType::maintenance, true);
  circuits_.post(circuit.cic, Message(MessageType::bla));
  clear_for_block(circuit, SupervisionType::maintenance);
}

void Blocking::on_ubl(Circuit& circuit) {
  set_block(circuit, SupervisionType::maintenance, false);
  circuits_.post(circuit.cic, Message(MessageType::uba));
}

void Blocking::on_group_message(isup::Cic first, const Message& message) {
  const auto type = message.get<isup::CircuitGroupSupervisionMessageType>();
  const auto range = message.get<RangeAndStatus>();
  if (!type || type->value > SupervisionType::hardware_failure || !range ||
      !is_valid_for_blocking(*range)) {
    circuits_.report_unexpected(first, message.type(), "its type, range or status is not valid");
    return;
  }
  const bool blocks = message.type() == MessageType::cgb;
  RangeAndStatus accepted = RangeAndStatus::with_status(range->range);
  circuits_.for_range(first, *range, [&](Circuit& circuit, std::size_t offset) {
    if (range->status_bit(offset)) {
      set_block(circuit, type->value, blocks);
      accepted.set_status_bit(offset);
    }
  });
  circuits_.post(first,
                 Message(blocks ? MessageType::cgba : MessageType::cgua).set(*type).set(accepted));
  // Only now, so that no repeat attempt picks another circuit of this message.
  circuits_.for_range(first, accepted, [&](Circuit& circuit, std::size_t offset) {
    if (blocks && accepted.status_bit(offset)) {
      clear_for_block(circuit, type->value);
    }
  });
}

void Blocking::set_block(Circuit& circuit, SupervisionType type, bool blocked) {
  Blocks blocks = circuit.remote;
  (type == SupervisionType::maintenance ? blocks.maintenance : blocks.hardware) = blocked;
  circuits_.set_remote_blocks(circuit, blocks);
}

void Blocking::clear_for_block(Circuit& circuit, SupervisionType type) {
  if (type == SupervisionType::maintenance) {
    calls_.withdraw_attempt(circuit);
  } else if (!circuit.is_being_reset()) {
    // Q.764 2.8.2.2: a hardware failure ends the call with no release messages.
    circuits_.lose(circuit, CircuitState::idle);
  }
}

}  // namespace sipigw::trunk

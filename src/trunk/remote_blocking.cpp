#include "remote_blocking.hpp"

#include "local_blocking.hpp"

namespace sipigw::trunk {

using isup::Message;
using isup::MessageType;
using isup::SupervisionType;

namespace {

void note_block(Circuit& circuit, SupervisionType type, bool blocked) {
  block_of(circuit.remote, type) = blocked;
  block_of(circuit.changed_since_asked, type) = true;
  Circuits::update_selection(circuit);
}

}  // namespace

void RemoteBlocking::on_message(Circuit& circuit, MessageType type) {
  const bool blocks = type == MessageType::blo;
  note_block(circuit, SupervisionType::maintenance, blocks);
  circuits_.post(circuit.cic, Message(blocks ? MessageType::bla : MessageType::uba));
  if (blocks) {
    clear_for_block(circuit, SupervisionType::maintenance);
  }
}

void RemoteBlocking::on_group_message(isup::Cic first, const Message& message) {
  const auto request = GroupSupervision::of(message);
  if (!request) {
    circuits_.report_unexpected(first, message.type(), "its type, range or status is not valid");
    return;
  }
  const bool blocks = message.type() == MessageType::cgb;
  const CircuitList affected = circuits_.marked_in(first, request->range);
  GroupSupervision answer{request->type, isup::RangeAndStatus::with_status(request->range.range)};
  for (Circuit* const circuit : affected) {
    note_block(*circuit, request->type, blocks);
    answer.range.set_status_bit(circuit->cic.value - first.value);
  }
  circuits_.post(first, answer.as(blocks ? MessageType::cgba : MessageType::cgua));
  // Only now, so that no repeat attempt picks another circuit of this message.
  for (Circuit* const circuit : affected) {
    if (blocks) {
      clear_for_block(*circuit, request->type);
    }
  }
}

void RemoteBlocking::clear_for_block(Circuit& circuit, SupervisionType type) {
  if (type == SupervisionType::maintenance) {
    release_.withdraw_attempt(circuit);
  } else if (!circuit.is_being_reset() && circuit.state != CircuitState::unequipped) {
    // Q.764 2.8.2.2: a hardware failure ends the call with no release messages.
    circuits_.lose(circuit, CircuitState::idle);
  }
}

}  // namespace sipigw::trunk

#pragma once

#include "codec_choice.hpp"

namespace sipigw::call {

/// Codec modification and negotiation during a call (TS 29.163 B.2.3, B.2.4; Q.1902.4 10.4). One
/// procedure runs at a time, and whichever fails leaves the call as it was.
class CodecChanges : CodecChoice {
 public:
  using CodecChoice::CodecChoice;

  void take(const bicc::Elements& elements);
  /// Takes a further offer from SIP, now or once the other node has chosen from it.
  Outcome take_offer(const sdp::Session& offer);
  void proceed();

 private:
  using Step = CodecState::Step;

  /// Whether the other node's procedure may begin.
  bool yields();
  void on_modification(const bicc::Elements& elements);
  void on_negotiation(const bicc::Elements& elements);
  void on_result(const bicc::Elements& elements);
  void offer_to_sip();
  void respond_to_list();
  void follow_sip();
  void try_in_gateway();
  void on_gateways_word();
  void adopt(bool modifies_bearer);
  void enter(Step step);
  void give_up();
  sdp::Codec sip_format() const;
};

}  // namespace sipigw::call

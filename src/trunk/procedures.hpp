#pragma once

#include "availability.hpp"
#include "basic_call.hpp"
#include "circuits.hpp"
#include "compatibility.hpp"
#include "congestion.hpp"
#include "query.hpp"
#include "remote_blocking.hpp"
#include "validation.hpp"

namespace sipigw::trunk {

/// The procedures of a relation, and the way from MTP to each.
class Relation::Procedures final : private m3ua::MtpUser {
 public:
  explicit Procedures(const Surroundings& surroundings);
  ~Procedures() override;

  Circuits circuits;
  Availability availability{circuits};
  Congestion congestion{circuits};
  LocalBlocking local_blocking{circuits};
  Reset reset{circuits, local_blocking};
  Release release{circuits, reset};
  RemoteBlocking remote_blocking{circuits, release};
  Query query{circuits, local_blocking, release, reset};
  Validation validation{circuits};
  Continuity continuity{circuits, release, reset};
  Segmentation segmentation{circuits, [this](Circuit& circuit, const isup::Message& message) {
                              on_whole_message(circuit, message);
                            }};
  BasicCall calls{circuits, {local_blocking, reset, release, continuity, segmentation}};

 private:
  void on_transfer(std::uint8_t sls, ByteView payload) override;
  void on_pause() override;
  void on_resume() override;
  void on_status(m3ua::MtpStatus status) override;

  void dispatch(isup::Cic cic, isup::Message message);
  /// Each returns whether the message was its to handle.
  bool on_message_for_any_cic(isup::Cic cic, const isup::Message& message);
  bool on_supervision(Circuit& circuit, const isup::Message& message);
  void on_unequipped(isup::Cic cic, isup::MessageType type);
  void on_whole_message(Circuit& circuit, const isup::Message& message);
  void act_on(Circuit& circuit, const isup::Message& message, const Verdict& verdict);
};

}  // namespace sipigw::trunk

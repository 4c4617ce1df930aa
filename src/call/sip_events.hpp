#pragma once

#include "core.hpp"
#include "unwanted_answers.hpp"

namespace sipigw::call {

/// Hands each SIP event to its call, and answers the requests that have none.
class SipEvents final : public sipmsg::TransactionUser {
 public:
  explicit SipEvents(Core& core) : core_(core), strays_(core) {}

  void on_request(sipmsg::ServerTransactionId id, const sipmsg::Message& request,
                  const sipmsg::TransportAddress& source,
                  const sipmsg::TransportAddress& local) override;
  void on_ack(sipmsg::ServerTransactionId id, const sipmsg::Message& ack) override;
  void on_ack_timeout(sipmsg::ServerTransactionId id) override;
  void on_cancel(sipmsg::ServerTransactionId id, const sipmsg::Message& cancel) override;
  void on_response(sipmsg::ClientTransactionId id, sipmsg::Owner owner,
                   const sipmsg::Message& response, sipmsg::ResponseOrigin origin) override;
  std::optional<sipmsg::TransportAddress> where_caller_listens(
      sipmsg::ServerTransactionId id) override;
  void on_stray_ack(const sipmsg::Message& ack) override;
  void on_stray_answer(const sipmsg::Message& response) override;

 private:
  std::optional<InterconnectId> sender_of(const sipmsg::Message& request,
                                          const Endpoint& source) const;
  bool continues_a_call(sipmsg::ServerTransactionId id, const sipmsg::Message& invite,
                        InterconnectId from);
  void on_request_in_dialog(sipmsg::ServerTransactionId id, const sipmsg::Message& request,
                            InterconnectId from, const sipmsg::TransportAddress& source);
  void on_response_in_dialog(Call& call, sipmsg::ClientTransactionId id,
                             const sipmsg::Message& response);

  Core& core_;
  StrayAnswers strays_;
};

}  // namespace sipigw::call

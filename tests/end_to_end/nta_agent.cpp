// A user agent for one call, whose transactions and transports are those of sofia-sip's nta:
// nta-agent OWN_URI NEXT_HOP_URI
//
// It takes "call URI", "answer", "refuse", "hang-up" and "disconnect" on standard input, and rings
// by itself. It prints "listening", "ringing", "established", "disconnected", and "ended by" with a
// method or a status.

// The types of the contexts that nta hands to callbacks.
#define NTA_LEG_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void

#include <sofia-sip/nta.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_status.h>
#include <sofia-sip/su_wait.h>
#include <sofia-sip/tport.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string>

namespace {

constexpr unsigned t1_ms = 100;
constexpr unsigned timeout_ms = 32'000;
constexpr const char* sdp =
    "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"
    "m=audio 6000 RTP/AVP 8\r\n";

void say(const std::string& event) {
  std::cout << event << '\n' << std::flush;
}

const url_string_t* url_of(const std::string& text) {
  return reinterpret_cast<const url_string_t*>(text.c_str());
}

/// A callback of nta that calls a method of the object that was given as its context.
template <auto Method>
struct Callback;
template <class Object, class... Arguments, int (Object::*Method)(Arguments...)>
struct Callback<Method> {
  static int call(void* object, Arguments... arguments) {
    return (static_cast<Object*>(object)->*Method)(arguments...);
  }
};

class Agent {
 public:
  Agent(su_root_t* root, const std::string& own, std::string next_hop)
      : contact_("<" + own + ">"),
        next_hop_(std::move(next_hop)),
        agent_(nta_agent_create(
            root, url_of(own), nullptr, nullptr, NTATAG_UA(1), NTATAG_SIP_T1(t1_ms),
            NTATAG_SIP_T1X64(timeout_ms),
            // Or over TCP it would reconnect to the source port, against RFC 3261 18.2.2.
            NTATAG_SERVER_RPORT(0), TAG_END())) {
    if (agent_ == nullptr) {
      std::cerr << "cannot listen on " << own << '\n';
      std::exit(1);
    }
    nta_leg_tcreate(agent_, Callback<&Agent::on_new_request>::call, this, NTATAG_NO_DIALOG(1),
                    TAG_END());
    say("listening");
  }

  void read_commands() {
    std::array<char, 1024> buffer{};
    const auto size = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (size <= 0) {
      std::exit(0);
    }
    std::istringstream words(std::string(buffer.data(), static_cast<std::size_t>(size)));
    for (std::string word; words >> word;) {
      if (word == "call" && words >> word) {
        call(word);
      } else if (word == "answer") {
        nta_incoming_treply(received_invite_, SIP_200_OK, SIPTAG_CONTACT_STR(contact_.c_str()),
                            SIPTAG_CONTENT_TYPE_STR("application/sdp"), SIPTAG_PAYLOAD_STR(sdp),
                            TAG_END());
      } else if (word == "refuse") {
        nta_incoming_treply(received_invite_, SIP_486_BUSY_HERE, TAG_END());
      } else if (word == "hang-up") {
        hang_up();
      } else if (word == "disconnect") {
        disconnect();
      } else {
        std::cerr << "there is no command '" << word << "'\n";
        std::exit(1);
      }
    }
  }

 private:
  void call(const std::string& uri) {
    const std::string to = "<" + uri + ">";
    dialog_ = nta_leg_tcreate(agent_, Callback<&Agent::on_request_in_dialog>::call, this,
                              SIPTAG_FROM_STR("<sip:+49405550199@127.0.0.1>"),
                              SIPTAG_TO_STR(to.c_str()), TAG_END());
    nta_leg_tag(dialog_, nullptr);
    sent_invite_ = nta_outgoing_tcreate(
        dialog_, Callback<&Agent::on_invite_response>::call, this, url_of(next_hop_),
        SIP_METHOD_INVITE, url_of(uri), SIPTAG_CONTACT_STR(contact_.c_str()),
        SIPTAG_CONTENT_TYPE_STR("application/sdp"), SIPTAG_PAYLOAD_STR(sdp), TAG_END());
  }

  void hang_up() {
    if (sent_invite_ != nullptr && nta_outgoing_status(sent_invite_) < 200) {
      nta_outgoing_cancel(sent_invite_);
    } else {
      nta_outgoing_tcreate(dialog_, Callback<&Agent::on_bye_response>::call, this, nullptr,
                           SIP_METHOD_BYE, nullptr, TAG_END());
    }
  }

  /// The call goes on, and so does the listener.
  void disconnect() {
    tport_t* const connection = tport_secondary(tport_primaries(nta_agent_tports(agent_)));
    say(tport_shutdown(connection, 2) < 0 ? "there is no connection" : "disconnected");
  }

  int on_invite_response(nta_outgoing_t* /*invite*/, const sip_t* response) {
    const int status = nta_outgoing_status(sent_invite_);
    if (status == 180) {
      say("ringing");
    } else if (status >= 300) {
      say("ended by " + std::to_string(status));
    } else if (status >= 200) {
      nta_leg_rtag(dialog_, response->sip_to->a_tag);
      nta_leg_client_route(dialog_, response->sip_record_route, response->sip_contact);
      const std::string cseq = std::to_string(response->sip_cseq->cs_seq) + " ACK";
      nta_outgoing_destroy(nta_outgoing_tcreate(dialog_, nullptr, nullptr, nullptr, SIP_METHOD_ACK,
                                                nullptr, SIPTAG_CSEQ_STR(cseq.c_str()), TAG_END()));
      say("established");
    }
    return 0;
  }

  int on_bye_response(nta_outgoing_t* bye, const sip_t* /*response*/) {
    if (const int status = nta_outgoing_status(bye); status >= 200) {
      say("ended by " + std::to_string(status));
    }
    return 0;
  }

  /// nta responds with any status that this returns.
  int on_new_request(nta_leg_t* /*leg*/, nta_incoming_t* transaction, const sip_t* request) {
    if (request->sip_request->rq_method != sip_method_invite) {
      return request->sip_request->rq_method == sip_method_options ? 200 : 481;
    }
    dialog_ = nta_leg_tcreate(agent_, Callback<&Agent::on_request_in_dialog>::call, this,
                              SIPTAG_CALL_ID(request->sip_call_id), SIPTAG_FROM(request->sip_to),
                              SIPTAG_TO(request->sip_from),
                              NTATAG_REMOTE_CSEQ(request->sip_cseq->cs_seq), TAG_END());
    nta_incoming_tag(transaction, nta_leg_tag(dialog_, nullptr));
    nta_leg_server_route(dialog_, request->sip_record_route, request->sip_contact);
    received_invite_ = transaction;
    nta_incoming_bind(transaction, Callback<&Agent::on_ack_or_cancel>::call, this);
    nta_incoming_treply(transaction, SIP_180_RINGING, SIPTAG_CONTACT_STR(contact_.c_str()),
                        TAG_END());
    say("ringing");
    return 0;
  }

  int on_ack_or_cancel(nta_incoming_t* invite, const sip_t* request) {
    const int status = nta_incoming_status(invite);
    if (request == nullptr) {
      say("ended by a time-out");
    } else if (request->sip_request->rq_method == sip_method_cancel) {
      nta_incoming_treply(invite, SIP_487_REQUEST_TERMINATED, TAG_END());
      say("ended by CANCEL");
    } else {
      say(status == 200 ? "established" : "ended by " + std::to_string(status));
    }
    return 0;
  }

  int on_request_in_dialog(nta_leg_t* /*leg*/, nta_incoming_t* /*transaction*/,
                           const sip_t* request) {
    if (request->sip_request->rq_method != sip_method_bye) {
      return 501;
    }
    say("ended by BYE");
    return 200;
  }

  std::string contact_;
  std::string next_hop_;
  nta_agent_t* agent_;
  nta_leg_t* dialog_ = nullptr;
  nta_outgoing_t* sent_invite_ = nullptr;
  nta_incoming_t* received_invite_ = nullptr;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: nta-agent OWN_URI NEXT_HOP_URI\n";
    return 2;
  }
  std::signal(SIGTERM, [](int /*signal*/) { _exit(0); });
  su_init();
  su_root_t* const root = su_root_create(nullptr);
  Agent agent(root, argv[1], argv[2]);
  su_wait_t keyboard{};
  su_wait_create(&keyboard, STDIN_FILENO, SU_WAIT_IN);
  su_root_register(
      root, &keyboard,
      [](su_root_magic_t* /*root*/, su_wait_t* /*wait*/, su_wakeup_arg_t* reader) {
        static_cast<Agent*>(reader)->read_commands();
        return 0;
      },
      &agent, 0);
  su_root_run(root);
}

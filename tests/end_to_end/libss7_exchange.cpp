// An exchange whose ISUP is libss7's: libss7-exchange itu|ansi SOCKET
//
// It has point code 202 and sends MTP2 frames over the packet socket (harness/libss7.py). It takes
// lines such as "REL 7 cause=16" on standard input, and prints libss7's events in the same form.
// It acknowledges releases, resets and blocking by itself.

#include <poll.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <map>
#include <span>
#include <sstream>
#include <string>

extern "C" {
#include <libss7.h>
}

namespace {

constexpr unsigned own_point_code = 202;
constexpr unsigned gateway_point_code = 101;

struct Command {
  explicit Command(const std::string& line) {
    std::istringstream words(line);
    words >> name >> cic;
    for (std::string word; words >> word;) {
      values[word.substr(0, word.find('='))] = word.substr(word.find('=') + 1);
    }
  }

  bool has(const std::string& key) const { return values.contains(key); }
  const char* text(const std::string& key) const { return values.at(key).c_str(); }
  int number(const std::string& key, int otherwise = 0) const {
    return has(key) ? std::stoi(values.at(key)) : otherwise;
  }
  unsigned char octet(const std::string& key, int otherwise = 0) const {
    return static_cast<unsigned char>(number(key, otherwise));
  }

  std::string name;
  int cic = 0;
  std::map<std::string, std::string> values;
};

/// One line of output, printed when it goes out of scope.
class Report {
 public:
  Report(const char* name, int cic) { std::cout << name << ' ' << cic; }
  Report(const Report&) = delete;
  Report& operator=(const Report&) = delete;
  ~Report() { std::cout << '\n' << std::flush; }

  Report& with(const char* key, const std::string& value) {
    std::cout << ' ' << key << '=' << value;
    return *this;
  }
  Report& with(const char* key, int value) { return with(key, std::to_string(value)); }
};

// libss7's callbacks carry no pointer of the user's.
std::map<int, isup_call*> calls;

void forget(ss7* /*stack*/, isup_call* call, int /*lock*/) {
  std::erase_if(calls, [&](const auto& entry) { return entry.second == call; });
}

void remark(ss7* /*stack*/, char* text) {
  const std::string line = text;
  std::cout << "remark: " << line.substr(0, line.find('\n')) << '\n' << std::flush;
}

std::string status_bits(const ss7_event_cicrange& range) {
  std::string bits;
  for (const unsigned char bit :
       std::span(range.status).first(static_cast<std::size_t>(range.endcic - range.startcic) + 1)) {
    bits += bit != 0 ? '1' : '0';
  }
  return bits;
}

class Exchange {
 public:
  explicit Exchange(ss7* stack) : stack_(stack) {}

  void obey(const Command& command) {
    isup_call*& call = calls[command.cic];
    if (call == nullptr) {
      call = isup_new_call(stack_, command.cic, gateway_point_code, command.name == "IAM" ? 1 : 0);
    }
    const std::map<std::string, int (*)(ss7*, isup_call*)> plain{{"ACM", isup_acm},
                                                                 {"ANM", isup_anm},
                                                                 {"RSC", isup_rsc},
                                                                 {"BLO", isup_blo},
                                                                 {"UBL", isup_ubl}};
    if (command.name == "IAM") {
      send_iam(call, command);
    } else if (command.name == "CPG") {
      isup_cpg(stack_, call, command.number("event"));
    } else if (command.name == "REL") {
      isup_rel(stack_, call, command.number("cause"));
    } else if (command.name == "GRS") {
      end_calls(command.cic + 1, command.number("last"));
      isup_clear_callflags(stack_, call, call_flags);
      isup_grs(stack_, call, command.number("last"));
    } else if (command.name == "CGB" || command.name == "CGU") {
      send_group_blocking(call, command);
    } else {
      plain.at(command.name)(stack_, call);
    }
  }

  void handle(ss7_event& event) {
    switch (event.e) {
      case SS7_EVENT_UP:
        std::cout << "in service\n" << std::flush;
        return;
      case MTP2_LINK_UP:
        return;
      case ISUP_EVENT_IAM:
        return on_iam(event.iam);
      case ISUP_EVENT_ACM:
        Report("ACM", event.acm.cic).with("status", event.acm.called_party_status_ind);
        return;
      case ISUP_EVENT_CPG:
        Report("CPG", event.cpg.cic).with("event", event.cpg.event);
        return;
      case ISUP_EVENT_ANM:
        return note("ANM", event.anm);
      case ISUP_EVENT_CON:
        return note("CON", event.con);
      case ISUP_EVENT_COT:
        Report("COT", event.cot.cic).with("passed", event.cot.passed);
        return;
      case ISUP_EVENT_REL:
        isup_rlc(stack_, event.rel.call);
        Report("REL", event.rel.cic).with("cause", event.rel.cause);
        return end_call(event.rel.call);
      case ISUP_EVENT_RLC:
        note("RLC", event.rlc);
        return end_call(event.rlc.call);
      default:
        return handle_supervision(event);
    }
  }

 private:
  static constexpr unsigned long call_flags = ISUP_CALL_CONNECTED | ISUP_CALL_PENDING;

  void handle_supervision(ss7_event& event) {
    switch (event.e) {
      case ISUP_EVENT_CCR:
        return note("CCR", event.ccr);
      case ISUP_EVENT_RSC:
        isup_rlc(stack_, event.rsc.call);
        note("RSC", event.rsc);
        return end_call(event.rsc.call);
      case ISUP_EVENT_GRS:
        return on_grs(event.grs);
      case ISUP_EVENT_GRA:
        Report("GRA", event.gra.startcic).with("status", status_bits(event.gra));
        return tidy(event.gra.call);
      case ISUP_EVENT_BLO:
        isup_bla(stack_, event.blo.call);
        return note("BLO", event.blo);
      case ISUP_EVENT_UBL:
        isup_uba(stack_, event.ubl.call);
        return note("UBL", event.ubl);
      case ISUP_EVENT_BLA:
        return note("BLA", event.bla);
      case ISUP_EVENT_UBA:
        return note("UBA", event.uba);
      case ISUP_EVENT_CGB:
        isup_cgba(stack_, event.cgb.call, event.cgb.endcic, event.cgb.status);
        return note_group("CGB", event.cgb);
      case ISUP_EVENT_CGU:
        isup_cgua(stack_, event.cgu.call, event.cgu.endcic, event.cgu.status);
        return note_group("CGU", event.cgu);
      case ISUP_EVENT_CGBA:
        return note_group("CGBA", event.cgba);
      case ISUP_EVENT_CGUA:
        return note_group("CGUA", event.cgua);
      default:
        std::cout << "remark: unexpected " << ss7_event2str(event.e) << '\n' << std::flush;
    }
  }

  void send_iam(isup_call* call, const Command& command) {
    isup_set_called(call, command.text("called"), command.octet("called_nature", SS7_NAI_NATIONAL),
                    stack_);
    isup_set_calling(call, command.text("calling"), SS7_NAI_NATIONAL, command.octet("presentation"),
                     SS7_SCREENING_NETWORK_PROVIDED);
    isup_set_calling_party_category(call, command.octet("category"));
    if (command.has("oli")) {
      isup_set_oli(call, command.number("oli"));
    }
    if (command.has("charge")) {
      constexpr unsigned char isdn_plan = 1;
      isup_set_charge(call, command.text("charge"), SS7_ANI_CALLING_PARTY_NATIONAL_NUMBER,
                      isdn_plan);
    }
    if (command.has("jip")) {
      isup_set_jip_digits(call, command.text("jip"));
    }
    isup_iam(stack_, call);
  }

  void send_group_blocking(isup_call* call, const Command& command) {
    const std::string bits = command.text("status");
    std::array<unsigned char, 256> status{};
    for (std::size_t offset = 0; offset < bits.size(); ++offset) {
      status.at(offset) = bits[offset] == '1' ? 1 : 0;
    }
    const auto send = command.name == "CGB" ? isup_cgb : isup_cgu;
    send(stack_, call, command.cic + static_cast<int>(bits.size()) - 1, status.data(),
         command.number("hardware"));
  }

  static void on_iam(const ss7_event_iam& iam) {
    calls[iam.cic] = iam.call;
    Report("IAM", iam.cic)
        .with("called", iam.called_party_num)
        .with("called_nature", iam.called_nai)
        .with("calling", iam.calling_party_num)
        .with("calling_nature", iam.calling_nai)
        .with("presentation", iam.presentation_ind)
        .with("screening", iam.screening_ind)
        .with("category", iam.calling_party_cat)
        .with("continuity_check", iam.cot_check_required)
        .with("oli", iam.oli_ani2)
        .with("charge", iam.charge_number)
        .with("jip", iam.jip_number);
  }

  void on_grs(const ss7_event_cicrange& grs) {
    std::array<unsigned char, 256> none_blocked{};
    isup_gra(stack_, grs.call, grs.endcic, none_blocked.data());
    Report("GRS", grs.startcic).with("last", grs.endcic);
    calls[grs.startcic] = grs.call;
    end_calls(grs.startcic, grs.endcic);
  }

  template <typename Event>
  void note(const char* name, const Event& event) {
    const Report report(name, event.cic);
    calls[event.cic] = event.call;
  }

  void note_group(const char* name, const ss7_event_cicrange& range) {
    Report(name, range.startcic).with("status", status_bits(range)).with("hardware", range.type);
    calls[range.startcic] = range.call;
    const std::string bits = status_bits(range);
    for (std::size_t offset = 0; offset < bits.size() && range.type == 1; ++offset) {
      if (const int cic = range.startcic + static_cast<int>(offset); bits[offset] == '1') {
        end_calls(cic, cic);  // Q.764 2.8.2.2
      }
    }
  }

  void end_calls(int first, int last) {
    for (int cic = first; cic <= last; ++cic) {
      if (const auto found = calls.find(cic); found != calls.end()) {
        end_call(found->second);
      }
    }
  }

  void end_call(isup_call* call) {
    isup_clear_callflags(stack_, call, call_flags);
    tidy(call);
  }

  /// libss7 would carry a call's parameters over to the next call on the circuit.
  void tidy(isup_call* call) {
    if (isup_free_call_if_clear(stack_, call) == nullptr) {
      forget(stack_, call, 0);
    }
  }

  ss7* stack_;
};

int connect_to(const std::string& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  const int link = socket(AF_UNIX, SOCK_SEQPACKET, 0);
  return connect(link, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ? link
                                                                                         : -1;
}

ss7* start_stack(bool is_ansi, int link) {
  ss7_set_message(remark);
  ss7_set_error(remark);
  ss7_set_call_null(forget);
  ss7_set_notinservice([](ss7*, int, unsigned) {});
  ss7_set_hangup([](ss7*, int, unsigned, int, int) { return SS7_CIC_IDLE; });
  ss7* const stack = ss7_new(is_ansi ? SS7_ANSI : SS7_ITU);
  ss7_set_network_ind(stack, SS7_NI_NAT);
  ss7_set_pc(stack, own_point_code);
  ss7_add_link(stack, SS7_TRANSPORT_DAHDIMTP2, link, 0, gateway_point_code);
  ss7_start(stack);
  return stack;
}

/// Until standard input or the link is closed.
void serve(ss7* stack, int link) {
  constexpr int timer_resolution_ms = 20;
  Exchange exchange(stack);
  std::string line;
  for (;;) {
    std::array<pollfd, 2> watched{
        {{link, static_cast<short>(ss7_pollflags(stack, link))}, {STDIN_FILENO, POLLIN}}};
    poll(watched.data(), watched.size(), timer_resolution_ms);
    if (((watched[0].revents | watched[1].revents) & POLLHUP) != 0) {
      return;
    }
    ss7_schedule_run(stack);
    if ((watched[0].revents & POLLIN) != 0) {
      ss7_read(stack, link);
    }
    if ((watched[0].revents & POLLOUT) != 0) {
      ss7_write(stack, link);
    }
    while (ss7_event* const event = ss7_check_event(stack)) {
      exchange.handle(*event);
    }
    if (char next = 0; watched[1].revents != 0 && read(STDIN_FILENO, &next, 1) == 1) {
      line += next;
      if (next == '\n') {
        exchange.obey(Command(line));
        line.clear();
      }
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::span arguments(argv, static_cast<std::size_t>(argc));
  const int link = arguments.size() == 3 ? connect_to(arguments[2]) : -1;
  if (link < 0) {
    std::cerr << "usage: libss7-exchange itu|ansi SOCKET, with a bridge listening on SOCKET\n";
    return 2;
  }
  std::signal(SIGTERM, [](int) { std::_Exit(0); });
  serve(start_stack(std::string(arguments[1]) == "ansi", link), link);
  std::_Exit(0);  // libss7 does not free all that it holds, which a leak checker would report.
}

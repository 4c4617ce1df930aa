#include "sipigw/trace/recorder.hpp"

#include <gtest/gtest.h>

#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"

namespace sipigw::trace {
namespace {

using namespace std::chrono_literals;
using Texts = std::vector<std::string>;

class Recording : public testing::Test, h248::Sender {
 protected:
  Recording() { recorder.keep_failed_calls(2); }

  void send(ByteView /*message*/) override {}

  void sip(const std::string& text, bool is_sent, std::string_view call_id) {
    recorder.on_sip({.is_sent = is_sent, .octets = text}, call_id);
  }
  void isup(const std::string& text, bool is_sent) {
    recorder.on_isup({.protocol = Protocol::m3ua, .is_sent = is_sent, .octets = text}, circuit);
  }
  void h248(const std::string& text, bool is_sent, const h248::Subject& subject) {
    recorder.on_h248({.protocol = Protocol::h248, .is_sent = is_sent, .octets = text}, gateway,
                     subject);
  }

  call::CallTrail trail(std::uint64_t id, std::string_view call_id = "") const {
    return {.id = call::CallId(id),
            .called = "+4930",
            .sip_call_id = call_id,
            .circuit = circuit,
            .gateway = &gateway,
            .termination = [] { return "tdm/1"; }};
  }
  void end(call::CallTrail last) {
    const call::CallSummary summary{.id = last.id};
    last.ended = &summary;
    recorder.on_call(last);
  }

  Texts kept(std::size_t position) {
    recorder.sort_out();
    Texts texts;
    for (const Packet& packet : recorder.failed_calls().at(position)->packets) {
      texts.push_back(packet.octets);
    }
    return texts;
  }
  Texts seen_by(std::uint64_t watch) {
    recorder.sort_out();
    Texts texts;
    const auto batch = recorder.watches().take(watch, SIZE_MAX);
    for (const Sighting& sighting : batch.value().sightings) {
      const auto* const packet = std::get_if<Packet>(&sighting.what);
      texts.push_back(packet != nullptr ? packet->octets : "end");
    }
    return texts;
  }

  test::VirtualTime time;
  test::RecordingLog log;
  media::Gateway gateway{{}, *this, time.timers(), log};
  const call::CircuitAddress circuit{nullptr, m3ua::PointCode(202), isup::Cic(1)};
  Recorder recorder{time.timers()};
};

TEST_F(Recording, when_a_call_is_shed_then_only_a_trace_shows_it) {
  const auto shed = [&](std::uint64_t id) {
    call::CallTrail its = trail(id);
    its.is_shed = true;
    isup("shed IAM", false);
    recorder.on_call(its);
    end(its);
  };
  isup("IAM", false);
  recorder.on_call(trail(1));
  end(trail(1));
  shed(2);
  EXPECT_EQ(kept(0), Texts{"IAM"});
  EXPECT_EQ(recorder.failed_calls().size(), 1U);

  const std::uint64_t watch = recorder.watches().begin("").value();
  shed(3);
  EXPECT_EQ(seen_by(watch), Texts{"shed IAM"});
}

TEST_F(Recording, when_a_circuit_passes_at_once_to_the_next_call_then_each_has_its_own_messages) {
  const h248::TransactionId first(1);
  const h248::TransactionId second(2);
  const h248::ContextId context(7);
  sip("INVITE", false, "a");
  h248("Add", true, {first, true, h248::choose_context, "TDM/1"});
  recorder.on_call(trail(1, "a"));
  sip("OPTIONS", false, "stranger");
  h248("Reply", false, {first, true, context});
  isup("IAM", true);
  isup("REL", false);
  h248("Subtract", true, {second, true, context});
  end(trail(1, "a"));
  isup("next IAM", false);
  recorder.on_call(trail(2));
  h248("late Reply", false, {second, true, context});
  sip("ACK", false, "a");
  end(trail(2));

  EXPECT_EQ(kept(0),
            (Texts{"INVITE", "Add", "Reply", "IAM", "REL", "Subtract", "late Reply", "ACK"}));
  EXPECT_EQ(kept(1), Texts{"next IAM"});
}

TEST_F(Recording,
       when_more_calls_fail_than_are_kept_then_the_oldest_goes_and_no_answered_one_stays) {
  for (const std::uint64_t id : {1U, 2U, 3U, 4U}) {
    call::CallTrail call = trail(id);
    call.is_answered = id == 3;
    end(call);
  }
  ASSERT_EQ(recorder.failed_calls().size(), 2U);
  EXPECT_EQ(recorder.failed_calls()[0]->summary.id, call::CallId(2));
  EXPECT_EQ(recorder.failed_calls()[1]->summary.id, call::CallId(4));
  time.advance(3s);
  isup("BLO", false);
  EXPECT_EQ(kept(1), Texts{});
  EXPECT_EQ(time.timers().running_count(), 0U);
}

TEST_F(Recording, when_a_call_has_too_many_messages_then_the_rest_are_counted) {
  recorder.on_call(trail(1, "a"));
  for (int message = 0; message < 10; ++message) {
    sip(std::string(10'000, 'x'), false, "a");
  }
  end(trail(1, "a"));
  EXPECT_EQ(kept(0).size(), 6U);
  EXPECT_EQ(recorder.failed_calls()[0]->omitted, 4U);
}

TEST_F(Recording, when_a_number_comes_to_match_then_the_watch_gets_the_call_from_its_start) {
  const std::uint64_t matching = recorder.watches().begin("+49301").value();
  const std::uint64_t other = recorder.watches().begin("+44").value();
  isup("IAM", false);
  recorder.on_call(trail(1));
  isup("SAM", false);
  call::CallTrail longer = trail(1);
  longer.called = "+493012";
  recorder.on_call(longer);
  end(longer);
  isup("RLC", true);
  recorder.sort_out();
  time.advance(3s);
  EXPECT_EQ(seen_by(matching), (Texts{"IAM", "SAM", "RLC", "end"}));
  EXPECT_EQ(seen_by(other), Texts{});
}

TEST_F(Recording, when_a_reader_is_slow_then_messages_are_counted_lost_and_at_last_its_watch_ends) {
  const std::uint64_t watch = recorder.watches().begin("").value();
  recorder.on_call(trail(1, "a"));
  for (int message = 0; message < 10; ++message) {
    sip(std::string(1U << 20U, 'x'), false, "a");
  }
  recorder.sort_out();
  EXPECT_EQ(recorder.watches().take(watch, 0).value().lost, 3U);
  time.advance(Watches::patience);
  EXPECT_FALSE(recorder.watches().take(watch, 0));
}

TEST_F(Recording, when_a_call_gets_its_call_id_late_then_its_earlier_isup_is_exported_under_that) {
  Texts exported;
  recorder.set_exporter([&](const Packet& packet, std::string_view correlation) {
    exported.push_back(packet.octets + " " + std::string(correlation));
  });
  isup("IAM", false);
  recorder.on_call(trail(1));
  recorder.sort_out();
  EXPECT_EQ(exported, Texts{});
  recorder.on_call(trail(1, "a"));
  sip("INVITE", true, "a");
  isup("ACM", true);
  end(trail(1, "a"));
  recorder.sort_out();
  EXPECT_EQ(exported, (Texts{"IAM a", "INVITE ", "ACM a"}));
}

}  // namespace
}  // namespace sipigw::trace

from gaitwatch.nodes.acquire.backlog import Backlog


def decoded(decode_s, arrival_s=lambda stamp_s: stamp_s, frames=3000):
    """Of a 30 fps stream with a key frame a second: each decoded packet's lag, and whether more were seen."""
    backlog, now_s, packets = Backlog(), 0.0, []
    for index in range(frames):
        waited_s = max(0, arrival_s(index / 30) - now_s)
        now_s += waited_s
        backlog.add(index / 30, now_s, waited_s)
        if not backlog.skips(key_frame=index % 30 == 0):
            packets.append((now_s - arrival_s(index / 30), backlog.holds_more()))
            now_s += decode_s
    return packets


def test_a_decoder_that_is_too_slow_does_not_build_up_lag():
    packets = decoded(decode_s=0.06)
    assert max(lag_s for lag_s, _ in packets) < 2 and len(packets) > 1200


def test_more_is_promised_exactly_when_the_next_packet_has_come():
    packets = decoded(decode_s=0.04, frames=100)
    assert all(more == (lag_s > 1 / 30) for lag_s, more in packets if abs(lag_s - 1 / 30) > 1e-6)
    assert {more for _, more in packets} == {True, False}


def test_a_burst_after_connecting_and_a_drifting_clock_skip_nothing():
    assert len(decoded(0.001, lambda stamp_s: max(stamp_s, 4.0))) == 3000
    assert len(decoded(0.001, lambda stamp_s: 1.0005 * stamp_s, frames=200_000)) == 200_000


def test_a_lasting_delay_on_the_network_is_accepted_and_holds_no_packet_back():
    packets = decoded(0.001, lambda stamp_s: stamp_s + 3 * (stamp_s > 10))
    assert len(packets) > 2950 and not any(more for _, more in packets)

from datetime import date

import numpy as np
import pandas as pd
import pytest

from nightwind.assets.deferrable.sessions import SessionLog, Sessions
from nightwind.market.calendar import date_range
from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.sessions import read_resource

ZONE = Zone.named("DK1")
ARRIVAL = int(pd.Timestamp("2024-03-27 17:00Z").timestamp())
HEADER = "arrival,departure,energy,rate\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "cars.csv").write_text(text, encoding="utf-8")
        return read_resource(tmp_path / "cars.csv", ZONE, options)

    return read_text


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (HEADER + "2024-03-27 18:00,2024-03-28 07:00,12.5,11", {}),
        (
            "Plug-in time;Plug-out time;Energy [Wh];Max power (W)\n"
            "27.03.2024 18:00;28.03.2024 07:00;12500;11000",
            {},
        ),
        (
            "start_utc,end_utc,energy_mwh,rate_mw\n,,MWh,MW\n"
            "2024-03-27 17:00,2024-03-28 06:00,0.0125,0.011",
            {},
        ),
        (
            "connectionTime,disconnectTime,kWhRequested,kWhDelivered,kW\n"
            "2024-03-27T17:00Z,2024-03-28T06:00Z,40,12.5,11",
            {},
        ),
        (
            "Start Date,Start Time,End Date,End Time,kWh,Rate limit\n"
            "3/27/2024,6:00 PM,3/28/2024,7:00 AM,12.5,11",
            {},
        ),
        (
            "Ind;Ud;Ladet;rate\n2024-03-27 10:00;2024-03-27 23:00;12,5;11",
            {"arrival": "Ind", "departure": "ud", "energy_kwh": "Ladet", "timezone": "US/Pacific"},
        ),
    ],
)
def test_usual_layouts_give_the_same_session(read, text, options):
    found = read(text, **options)
    assert (found.arrival.tolist(), found.departure.tolist()) == ([ARRIVAL], [ARRIVAL + 13 * 3600])
    assert (*found.energy_kwh, *found.rate_kw) == pytest.approx((12.5, 11))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "2024-03-27 18:00,2024-03-27 07:00,1,1", "row 2, column 'departure'.*before"),
        (HEADER + "2024-03-27 18:00,,1,1", "row 2, column 'departure'"),
        (HEADER + "2024-03-27 18:00,2024-03-28 07:00,,1", "row 2, column 'energy'"),
        (HEADER + "2024-03-27 18:00,2024-03-28 07:00,-1,1", "0 or more"),
        (HEADER + "2024-03-27 18:00,2024-03-28 07:00,1,0", "above 0"),
        (HEADER + "03/04/2024 18:00,03/04/2024 19:00,1,1", 'session_date_order = "dmy"'),
        (HEADER + "2024-03-31 02:30,2024-03-31 07:00,1,1", "session_timezone"),
        (HEADER + "2024-03-27,2024-03-28,1,1\n2024-03-28,2024-03-28,1,1", "no time of day"),
        ("in,departure,energy\n2024-03-27 18:00,2024-03-28 07:00,1", "session_columns = { arrival"),
        (HEADER, "no sessions|no rows"),
    ],
)
def test_a_bad_file_is_refused_with_its_row_and_remedy(read, text, message):
    with pytest.raises(InputError, match=rf"cars\.csv: .*({message})"):
        read(text)


def test_a_current_is_not_taken_for_a_power(read):
    with pytest.raises(InputError, match="unit of 'Limit"):
        read("start,end,kWh,Limit (A)\n2024-03-27 18:00,2024-03-28 07:00,1,16", rate_kw="Limit (A)")


def test_overlapping_files_count_an_identified_session_once(tmp_path):
    times = "2024-03-27 18:00,2024-03-28 07:00"
    for name, ids in (("a.csv", "xy"), ("b.csv", "yz")):
        rows = [f"{each},{times},5" for each in ids]
        (tmp_path / name).write_text("\n".join(["session_id,start,end,kWh", *rows]))
    (tmp_path / "README.md").write_text("Our depot.")
    assert read_resource(tmp_path, ZONE, {}).label.tolist() == ["x", "y", "z"]


def test_real_sessions_agree_with_pandas(real_data):
    folder = real_data / "ev/acn_caltech"
    found, frame = read_resource(folder, ZONE, {}), pd.concat(map(pd.read_csv, folder.iterdir()))
    stay = pd.to_datetime(frame["departure"], utc=True) - pd.to_datetime(frame["arrival"], utc=True)
    assert len(found) == len(frame) == 9802
    assert found.energy_kwh.sum() == pytest.approx(frame["delivered_energy (kWh)"].sum())
    assert (found.departure - found.arrival).sum() == stay.sum().total_seconds()
    assert set(found.utc_offset) == {-7 * 3600, -8 * 3600}


def test_a_long_silence_is_a_gap_and_a_short_one_is_not():
    arrival = ARRIVAL + 86400 * np.array([0, 3, 30])
    log = SessionLog(Sessions.of(arrival, arrival + 13 * 3600, 5), ZONE.timezone)
    assert log.span() == "2024-03-27 to 2024-03-31, 2024-04-26 to 2024-04-27"


def test_a_replay_keeps_weekday_clock_time_and_stay_across_clock_changes():
    arrival = pd.date_range("2019-05-06 22:00", periods=14, tz="US/Pacific")
    frame = pd.DataFrame({"arrival": arrival, "departure": arrival + pd.Timedelta(hours=9)})
    log = SessionLog(Sessions.from_frame(frame.assign(energy_kwh=range(14))), ZONE.timezone, True)
    used = []
    for day in date_range(date(2024, 3, 25), date(2024, 4, 7)):
        found = log.arriving(ZONE.day(day))
        assert found.arrival == pd.Timestamp(f"{day} 22:00", tz=ZONE.timezone).timestamp()
        assert found.departure - found.arrival == 9 * 3600
        assert found.energy_kwh % 7 == day.weekday()
        assert len(log.present(ZONE.day(day))) == 2
        used += found.energy_kwh.tolist()
    assert used in ([*range(14)], [*range(7, 14), *range(7)])


def test_pmax_in_watts_is_the_rate_and_a_total_row_is_left_out(read):
    sessions = read(
        "Session,Arrival,Departure,Energy (Wh),Pmax (W)\n"
        "7,2024-03-27 18:00,2024-03-27 18:30,40000,150000\nTotal,,,40000,\n"
    )
    assert (sessions.energy_kwh.tolist(), sessions.rate_kw.tolist()) == ([40], [150])
    assert "left out the totals in row 3" in sessions.remark[0]


def test_a_column_of_power_that_is_not_used_is_remarked_on(read):
    text = "arrival,departure,energy,Puissance (kW)\n2024-03-27 18:00,2024-03-27 18:30,40,150"
    assert 'rate_kw = "Puissance (kW)"' in read(text).remark[0]
    assert read(text, rate_kw="Puissance (kW)").rate_kw.tolist() == [150]


def test_a_heading_may_state_an_offset_from_utc(read):
    text = "In (UTC+1),Out (UTC+1),kWh\n2024-03-27 18:00,2024-03-28 07:00,12.5"
    assert read(text, arrival="In (UTC+1)", departure="Out (UTC+1)").arrival.tolist() == [ARRIVAL]

# ruff: noqa: E501
"""One made-up file for each report, with its first interval worked out beforehand."""

import pytest

from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.layouts.registry import LAYOUTS

from reading_support import firsts, listed, read

NOON = "2024-07-15 12:00"
HOURS = ",".join(f"HE {hour}" for hour in range(1, 25))
OASIS = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT"
GMT = "2024-07-15T12:00:00-00:00,2024-07-15T13:00:00-00:00"
MTU = "15/07/2024 14:00:00 - 15/07/2024 14:15:00"
OLD_MTU = "15.07.2024 14:00 - 15.07.2024 15:00"
GERMAN = "15.07.2024 14:00;15.07.2024 14:15"
FRAME = "2024-07-15 05:00:00-07:00,2024-07-15 05:00:00-07:00,2024-07-15 06:00:00-07:00"
INDEX = ("2024-07-15 14:00:00+02:00", "2024-07-15 15:00:00+02:00")
PJM = ("7/15/2024 12:00:00 PM", "7/15/2024 1:00:00 PM")

# Layout, zone and file name; the lines of the file; minutes=value of each series at NOON.
CASES = [
    ("Elia|BE", ["Datetime;Resolution code;Total Load;Most recent forecast", "2024-07-15T14:00:00+02:00;PT15M;9000;1"], "load 15=9000"),
    ("Energy-Charts|DE_LU", ["Date (GMT+2),Wind onshore,Load,Day Ahead Auction (DE-LU)", ',Power (GW),Power (MW),"Price (EUR/MWh, EUR/tCO2)"', "2024-07-15T14:00+02:00,1.5,2,3", "2024-07-15T14:15+02:00,1,2,3"], "price_da 15=3, wind_onshore 15=1500, load 15=2"),
    ("Energy-Charts prices|DE_LU", ['{"license_info":"CC BY","unix_seconds":[1721044800,1721048400],"price":[5,6],"unit":"EUR / MWh"}'], "price_da 60=5"),
    ("Energy-Charts forecasts|DE_LU", ['{"unix_seconds":[1721044800,1721045700],"forecast_values":[5,6],"production_type":"solar","forecast_type":"day-ahead"}'], "solar_forecast 15=5"),
    ("Energy-Charts generation|DE_LU", ['{"unix_seconds":[1721044800,1721045700],"production_types":[{"name":"Biomass","data":[1,1]},{"name":"Solar","data":[7,8]}]}'], "solar 15=7"),
    ("Nord Pool|NO1", ["Elspot Prices in EUR/MWh", ";Hours;SYS;FI;Oslo", *(f"15-07-2024;{n}\xa0-\xa0{n + 1};1,5;2,5;3,5" for n in (14, 15, 16))], "price_da 60=3.5"),
    ("Nord Pool API|FI", ['{"market":"DayAhead","currency":"EUR","areaAverages":[{"areaCode":"FI","price":9}],"multiAreaEntries":[{"deliveryStart":"2024-07-15T12:00:00Z","deliveryEnd":"2024-07-15T12:15:00Z","entryPerArea":{"SE3":1,"FI":2}}]}'], "price_da 15=2"),
    ("OMIE day-ahead prices|PT", ["MARGINALPDBC;", *(f"2024;07;15;{n};{n}.5;0.5;" for n in range(15, 25)), "*"], "price_da 60=15.5"),
    ("regelleistung.net capacity results|DE_LU", ["DATE_FROM;TYPE_OF_RESERVES;PRODUCT;TOTAL_AVERAGE_CAPACITY_PRICE_[EUR/MW];GERMANY_AVERAGE_CAPACITY_PRICE_[EUR/MW]", "15.07.2024;mFRR;NEG_14_18;1;10"], "price_mfrr_down 60=2.5"),
    ("RTE éCO2mix|FR", ["Périmètre;Nature;Date;Heures;Consommation;Eolien", "France;x;2024-07-15;14:00;5;6", "France;x;2024-07-15;14:30;7;8"], "load 30=5, wind 30=6"),
    ("Energinet imbalance prices|DK1", ["TimeUTC;PriceArea;ImbalancePriceEUR;SpotPriceEUR;mFRRMarginalPriceUpEUR", f"{NOON};DK1;1,5;9;2"], "price_rt 15=1.5, price_up 15=2"),
    ("Energinet spot prices|DK2", ["hourdk;pricearea;spotpricedkk;spotpriceeur", "2024-07-15 14:00;DK1;7,46;1", "2024-07-15 14:00;DK2;14,92;2"], "price_da 60=2"),
    ("Energinet day-ahead prices|DK1", ['{"records":[{"TimeUTC":"2024-07-15T12:00:00","PriceArea":"DK1","DayAheadPriceEUR":-1.234}]}'], "price_da 15=-1.234"),
    ("Energinet forecasts|DK1", ["HourUTC;PriceArea;ForecastType;ForecastDayAhead;ForecastCurrent", f"{NOON};DK1;Solar;3;4", f"{NOON};DK1;Offshore Wind;5;6"], "solar_forecast 60=3, wind_offshore_forecast 60=5"),
    ("Energinet settlement|DK1", ["HourUTC;GrossConsumptionMWh;OffshoreWindLt100MW_MWh;OffshoreWindGe100MW_MWh;OnshoreWindLt50kW_MWh;OnshoreWindGe50kW_MWh", f"{NOON};9;1;2;;4"], "load 60=9, wind_offshore 60=3"),
    ("Energinet production|DK1", ["Minutes5UTC;PriceArea;OnshoreWindPower;wind_speed", f"{NOON};DK1;7;8"], "wind_onshore 5=7, wind_speed 5=8"),
    ("Energinet reserve prices|DK1", ["HourUTC;PriceArea;mFRR_UpPriceEUR;mFRR_UpPriceXtraEUR", f"{NOON};DK1;7;8"], "price_mfrr_up 60=7"),
    ("Energinet reserve prices|DK1", ['{"dataset":"AfrrReservesNordic","records":[{"TimeUTC":"2024-07-15T12:00:00","DownPriceEUR":4}]}'], "price_afrr_down 60=4"),
    ("ENTSO-E day-ahead prices|DE_LU", ["MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh)", f"{MTU},BZN|DE-LU,Sequence Sequence 2,9", f"{MTU},BZN|DE-LU,Sequence Sequence 1,5"], "price_da 15=5"),
    ("ENTSO-E load|FI", ["Time (EET/EEST),Actual Total Load [MW] - BZN|FI", "15.07.2024 15:00 - 15.07.2024 16:00,8"], "load 60=8"),
    ("ENTSO-E generation|FR", ["MTU (CET/CEST),Area,Production Type,Generation (MW)", f"{MTU},France (FR),Nuclear,9", f"{MTU},France (FR),Solar,2"], "solar 15=2"),
    ("ENTSO-E generation|FI", ["Area,MTU,Solar  - Actual Aggregated [MW]", f"BZN|FI,{OLD_MTU} (CET),2"], "solar 60=2"),
    ("ENTSO-E wind and solar forecasts|NL|GUI_WIND_SOLAR_GENERATION_FORECAST_ONSHORE.csv", ["MTU (CET/CEST),Area,Day-ahead (MW),Actual (MW)", f"{MTU},BZN|NL,1,2"], "wind_onshore_forecast 15=1, wind_onshore 15=2"),
    ("ENTSO-E imbalance prices|BE", ["Imbalance settlement period (CET/CEST),+ Imbalance Price [EUR/MWh] - SCA|BE,- Imbalance Price [EUR/MWh] - SCA|BE", f"{OLD_MTU},1,2"], "price_down 60=1, price_up 60=2"),
    ("ENTSO-E file library|DK1", ["DateTime(UTC)\tResolutionCode\tAreaTypeCode\tMapCode\tPrice[Currency/MWh]\tCurrency", f"{NOON}:00.000\tPT60M\tBZN\tDK1\t3.5\tEUR"], "price_da 60=3.5"),
    ("SMARD prices|DK1", ["Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Dänemark 1 [€/MWh] Originalauflösungen", f"{GERMAN};1,5;2,5"], "price_da 15=2.5"),
    ("SMARD generation|DE", ["Datum von;Datum bis;Biomasse [MWh];Wind Onshore [MWh] Originalauflösungen", f"{GERMAN};1;1.250"], "wind_onshore 15=5000"),
    ("SMARD generation forecast|DE", ["Date;Start;End;Photovoltaics [MWh] Original resolutions;Other [MWh]", "Jul 15, 2024;2:00 PM;2:30 PM;1,250;1", "Jul 15, 2024;2:30 PM;3:00 PM;1,250;1"], "solar_forecast 30=2500"),
    ("SMARD consumption|DE|Prognostizierter_Stromverbrauch.csv", ["Datum von;Datum bis;Gesamt (Netzlast) [MWh] Originalauflösungen", f"{GERMAN};10,5"], "load_forecast 15=42"),
    ("Open Power System Data|DE_LU", ["utc_timestamp,DE_load_actual_entsoe_transparency,DE_LU_price_day_ahead,DK_1_price_day_ahead,DK_1_solar_generation_actual", f"{NOON}Z,1,2,3,4", "2024-07-15 13:00Z,1,2,3,4"], "load 60=1, price_da 60=2"),
    ("Elexon system prices|GB", ["SettlementDate,SettlementPeriod,SystemSellPrice", "2024-07-15,27,80"], "price_rt 30=80"),
    ("Elexon market index|GB", ["Dataset,StartTime,DataProvider,Price,Volume", f"MID,{NOON}Z,APXMIDP,70,9.5"], "price_index 30=70"),
    ("Elexon wind and solar forecast|GB", ["Dataset,PublishTime,StartTime,Generation", *(f"WINDFOR,2024-07-14T{issue}Z,2024-07-15T{hour}:00Z,{mw}" for issue, mw in (("03:30", 1), ("07:30", 2), ("10:30", 3)) for hour in (12, 13))], "wind_forecast 60=2"),
    ("Elexon demand and generation|GB", ["Dataset,StartTime,FuelType,Generation", f"FUELHH,{NOON}Z,WIND,5", f"FUELHH,{NOON}Z,CCGT,6", "FUELHH,2024-07-15 12:30Z,WIND,5"], "wind 30=5"),
    ("CAISO prices|CAISO", [f"{OASIS},NODE,MARKET_RUN_ID,LMP_TYPE,VALUE", f"{GMT},A,RTM,MCC,1", f"{GMT},A,RTM,LMP,2"], "price_rt 60=2"),
    ("CAISO load|CAISO", [f"{OASIS},MARKET_RUN_ID,TAC_AREA_NAME,MW", f"{GMT},DAM,PGE-TAC,1", f"{GMT},DAM,CA ISO-TAC,2", f"{GMT},7DA,CA ISO-TAC,3"], "load_forecast 60=2"),
    ("CAISO wind and solar|CAISO", [f"{OASIS},TRADING_HUB,RENEWABLE_TYPE,MW,MARKET_RUN_ID", *(f"{GMT},{hub},Solar,{mw},ACTUAL" for hub, mw in (("NP15", 1), ("SP15", 2), ("ZP26", 4), ("PACE", 8)))], "solar 60=7"),
    ("NYISO real-time prices|NYISO", ["Time Stamp,Name,PTID,LBMP ($/MWHr)", "07/15/2024 08:01:00,WEST,1,10", "07/15/2024 08:05:00,WEST,1,20"], "price_rt 5=18"),
    ("NYISO hourly prices|NYISO|20240715rtlbmp_zone.csv", ["Time Stamp,Name,PTID,LBMP ($/MWHr)", "07/15/2024 08:00,WEST,1,10"], "price_rt 60=10"),
    ("NYISO hourly load|NYISO", ["Time Stamp,Time Zone,Name,PTID,Integrated Load", "07/15/2024 08:00:00,EDT,WEST,1,10"], "load 60=10"),
    ("NYISO load|NYISO", ["Time Stamp,Time Zone,Name,PTID,Load", "07/15/2024 07:57:34,EDT,WEST,1,9", "07/15/2024 08:00:00,EDT,WEST,1,10"], "load 5=10"),
    ("NYISO load forecast|NYISO", ["Time Stamp,Capitl,N.Y.C.,NYISO", "07/15/2024 08:00,1,2,3"], "load_forecast 60=3"),
    ("NYISO fuel mix|NYISO", ["Time Stamp,Time Zone,Fuel Category,Gen MW", "07/15/2024 08:05:00,EDT,Wind,4"], "wind 5=4"),
    ("PJM prices|PJM", ["datetime_beginning_utc,pnode_name,total_lmp_da,row_is_current", f"{PJM[0]},HUB,9,False", *(f"{at},HUB,1,True" for at in PJM)], "price_da 60=1"),
    ("PJM forecasts|PJM", ["evaluated_at_utc,forecast_hour_beginning_utc,forecast_area,forecast_load_mw", *(f"7/14/2024 {issue},{at},RTO,{mw}" for issue, mw in (("1:45:00 PM", 1), ("3:45:00 PM", 2)) for at in PJM)], "load_forecast 60=1"),
    ("PJM generation|PJM", ["datetime_beginning_utc,area,wind_generation_mw", *(f"{at},{area}" for at in PJM for area in ("WEST,1", "RTO,2"))], "wind 60=2"),
    ("PJM load|PJM", ["datetime_beginning_utc,zone,load_area,mw", *(f"{at},{area}" for at in PJM for area in ("AE,AECO,1", "RTO,RTO,2"))], "load 60=2"),
    ("ERCOT real-time prices|ERCOT", ["DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,SettlementPointPrice,DSTFlag", "07/15/2024,8,1,LZ_WEST,LZEW,1,N", "07/15/2024,8,1,LZ_WEST,LZ,2,N"], "price_rt 15=2"),
    ("ERCOT day-ahead prices|ERCOT", ["DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag", "07/15/2024,08:00,HB_WEST, 2.5,N"], "price_da 60=2.5"),
    ("ERCOT load forecast|ERCOT", ["DeliveryDate,HourEnding,Coast,SystemTotal,InUseFlag", "07/15/2024,8:00,1,2,N", "07/15/2024,8:00,3,4,Y"], "load_forecast 60=4"),
    ("ERCOT load|ERCOT", ["Hour Ending,COAST,ERCOT", "07/15/2024 08:00,1,2"], "load 60=2"),
    ("ERCOT wind|ERCOT|cdr.1.0.20240714.085500.WPP.csv", ["DELIVERY_DATE,HOUR_ENDING,SYSTEM_WIDE_GEN,STWPF_SYSTEM_WIDE", "07/15/2024,8,,2"], "wind_forecast 60=2"),
    ("ERCOT solar|ERCOT|cdr.1.0.20240715.085500.PV.csv", ["DELIVERY_DATE,HOUR_ENDING,ACTUAL_SYSTEM_WIDE,STPPF_SYSTEM_WIDE", "07/15/2024,8,1,2"], "solar 60=1"),
    ("MISO prices|MISO", ["Real-Time Market LMPs", "07/15/2024", "", f"Node,Type,Value,{HOURS}", "HUB,Hub,MCC" + ",1" * 24, "HUB,Hub,LMP" + "," * 7 + ",2" * 17], "price_rt 60=2"),
    ("MISO five-minute prices|MISO", ["MKTHOUR_EST,PNODENAME,LMP", "07/15/2024 07:00,HUB,1", "07/15/2024 07:05,HUB,2"], "price_rt 5=1"),
    ("MISO load|MISO", ["MarketDay,HourEnding,LoadResource Zone,MTLF (MWh),ActualLoad (MWh)", "07/15/2024,8,LRZ1,1,2", "07/15/2024,8,MISO,3,4"], "load_forecast 60=3, load 60=4"),
    ("MISO generation|MISO|20240715_hwd_HIST.csv", ["Market Day,Hour Ending,MWh", "07/15/2024,8,5"], "wind 60=5"),
    ("AEMO price and demand|SA1", ["C,NEMP.WORLD,DISPATCHIS", "I,DISPATCH,PRICE,5,SETTLEMENTDATE,REGIONID,INTERVENTION,RRP", *(f'D,DISPATCH,PRICE,5,"2024/07/15 22:{at}:00",SA1,{rest}' for at in ("05", "10") for rest in ("0,7", "1,9")), "I,DISPATCH,CASE,1,RUNNO,STATUS", "D,DISPATCH,CASE,1,1,0", 'C,"END OF REPORT",9'], "price_rt 5=7"),
    ("AEMO pre-dispatch|SA1", ["PREDISPATCHSEQNO,REGIONID,TOTALDEMAND,LASTCHANGED,DATETIME", "1,SA1,5,2024/07/14 11:00:00,2024/07/15 22:30:00", "2,SA1,6,2024/07/14 14:00:00,2024/07/15 22:30:00"], "load_forecast 30=5"),
    ("EIA-930|ERCOT", ["Balancing Authority,UTC Time at End of Hour,Demand (MW),Total Interchange (MW),Net Generation (MW) from Wind", *(f'{ba},07/15/2024 1:00:00 PM,"1,200",30,4' for ba in ("CISO", "ERCO"))], "load 60=1200, net_import 60=-30, wind 60=4"),
    ("EIA-930 workbook|CAISO", ["BA,UTC time,Local time,DF,D,NG: SUN", "CISO,2024-07-15 13:00,2024-07-15 06:00,1,2,3"], "load_forecast 60=1, load 60=2, solar 60=3"),
    ("EIA-930 API|PJM", ['{"response":{"data":[{"period":"2024-07-15T13","respondent":"PJM","type":"D","value":"5"}]}}'], "load 60=5"),
    ("gridstatus prices|CAISO", [",Time,Interval Start,Interval End,Market,Location,LMP,Energy", f"0,{FRAME},DAY_AHEAD_HOURLY,NP15,3,4"], "price_da 60=3"),
    ("gridstatus forecasts|CAISO", ["Time,Interval Start,Interval End,Publish Time,Solar", f"{FRAME},2024-07-14 07:00:00-07:00,3"], "solar_forecast 60=3"),
    ("gridstatus|CAISO", ["Time,Interval Start,Interval End,Solar,Wind,Nuclear", f"{FRAME},1,2,3"], "solar 60=1, wind 60=2"),
    ("entsoe-py load|NL", [",Forecasted Load,Actual Load", *(f"{at},1,2" for at in INDEX)], "load_forecast 60=1, load 60=2"),
    ("entsoe-py imbalance prices|NL", [",Long,Short", *(f"{at},3,3" for at in INDEX)], "price_down 60=3, price_up 60=3, price_rt 60=3"),
    ("entsoe-py generation|NL", [",Solar,Solar,Wind Onshore", ",Actual Consumption,Actual Aggregated,Actual Aggregated", *(f"{at},1,2,3" for at in INDEX)], "solar 60=2, wind_onshore 60=3"),
    ("entsoe-py wind and solar|NL|forecast.csv", [",Solar,Wind Onshore", *(f"{at},1,2" for at in INDEX)], "solar_forecast 60=1, wind_onshore_forecast 60=2"),
    ("entsoe-py prices|NL|prices.csv", [",0", *(f"{at},5" for at in INDEX)], "price_da 60=5"),
]  # fmt: skip


@pytest.mark.parametrize(("about", "lines", "expected"), CASES, ids=[case[0] for case in CASES])
def test_a_report_is_recognised_and_read(about, lines, expected):
    layout, zone, *name = about.split("|")
    reading = read("\n".join(lines), zone, *name)
    assert reading.layout == layout
    pairs = (item.split() for item in expected.split(", "))
    assert firsts(reading) == {series: f"{NOON}/{rest}" for series, rest in pairs}


def test_every_layout_that_gives_a_series_has_a_case():
    tested = {case[0].split("|")[0] for case in CASES}
    assert {layout.name for layout in LAYOUTS if layout.values} == tested


TWO_NODES = "Time Stamp,Time Zone,Name,PTID,Integrated Load\n" + "".join(
    f"07/15/2024 08:00,EDT,{node}\n" for node in ("WEST,1,10", "N.Y.C.,2,5")
)
KRONER = f"HourUTC;PriceArea;SpotPriceDKK\n{NOON};DK1;750"


def test_areas_are_listed_chosen_and_added_up():
    with pytest.raises(InputError, match=r"--area: 'N.Y.C.', 'WEST'"):
        read(TWO_NODES, "NYISO")
    assert firsts(read(TWO_NODES, "NYISO", area="nyc")) == {"load": f"{NOON}/60=5"}
    assert firsts(read(TWO_NODES, "NYISO", area="WEST+N.Y.C.")) == {"load": f"{NOON}/60=15"}


def test_another_zones_file_is_refused_unless_its_area_is_named():
    with pytest.raises(InputError, match="holds DK1, not DK2"):
        read(KRONER, "DK2")
    with pytest.raises(InputError, match="does not cover DK1"):
        read(TWO_NODES, "DK1")
    assert firsts(read(TWO_NODES, "DK1", area="WEST")) == {"load": f"{NOON}/60=10"}


def test_prices_come_in_the_zones_currency_or_at_a_given_rate():
    with pytest.raises(InputError, match="--exchange-rate DKK=RATE"):
        read(KRONER)
    assert firsts(read(KRONER, exchange_rates={"DKK": 0.134})) == {"price_da": f"{NOON}/60=100.5"}
    assert firsts(read(KRONER, Zone.named("DK1", currency="DKK"))) == {"price_da": f"{NOON}/60=750"}


def test_a_file_that_only_its_name_explains_needs_a_map_when_renamed():
    content = f"MTU (CET/CEST),Area,Day-ahead (MW),Actual (MW)\n{MTU},BZN|NL,1,2"
    with pytest.raises(InputError, match=r"name tells the technology.*--map"):
        read(content, "NL")
    assert firsts(read(content, "NL", columns={"Actual": "solar"})) == {"solar": f"{NOON}/15=2"}


def test_the_market_index_stands_in_for_the_auction_only_on_request():
    rows = [
        f"2024-07-15T12:{at}Z,{rest},27"
        for at in ("00", "30")
        for rest in ("APXMIDP,70,9", "N2EXMIDP,0,0")
    ]
    content = "\n".join(["StartTime,DataProvider,Price,Volume,SettlementPeriod", *rows])
    assert firsts(read(content, "GB")) == {"price_index": f"{NOON}/30=70"}
    assert firsts(read(content, "GB", columns={"Price": "price_da"})) == {
        "price_da": f"{NOON}/30=70"
    }


@pytest.mark.parametrize(
    ("day", "hours", "first"),
    [
        ("11/03/2024", ["01:00", "02:00", "02:00 DST", "03:00"], "2024-11-03 05"),
        ("03/10/2024", ["01:00", "02:00", "04:00", "05:00"], "2024-03-10 06"),
    ],
)
def test_ercots_yearly_load_runs_through_a_clock_change(day, hours, first):
    rows = [f"{day} {hour},0,{n}" for n, hour in enumerate(hours)]
    load = read("\n".join(["Hour Ending,COAST,ERCOT", *rows]), "ERCOT").series["load"]
    assert listed(load) == [f"{first[:-1]}{int(first[-1]) + n}:00/60={n}" for n in range(4)]


def test_flags_meant_for_another_file_do_not_move_an_operators_times():
    content = f"HourUTC;PriceArea;GrossConsumptionMWh\n{NOON};DK1;750"
    reading = read(content, timezone="Asia/Tokyo", stamps="end", step_minutes=15)
    assert firsts(reading) == {"load": f"{NOON}/60=750"}


def test_an_operators_file_saved_with_points_for_thousands_is_not_read_as_decimals():
    content = "BA Code;Timestamp (Hour Ending);Demand (MWh)\nERCO;7/15/2024 8 a.m. CDT;20.103"
    with pytest.raises(InputError, match="--decimal"):
        read(content, "ERCOT")
    assert firsts(read(content, "ERCOT", decimal="comma")) == {"load": f"{NOON}/60=20103"}


def test_a_market_index_without_trades_is_missing_under_a_decimal_comma_too():
    rows = ["12:00Z;APXMIDP;0,00;0,000", "12:30Z;APXMIDP;70,25;9,5"]
    lines = [
        "StartTime;DataProvider;Price;Volume;SettlementPeriod",
        *(f"2024-07-15T{r};27" for r in rows),
    ]
    assert listed(read("\n".join(lines), "GB").series["price_index"]) == [
        "2024-07-15 12:30/30=70.25"
    ]


def marginal_prices(day, periods):
    return "MARGINALPDBC;\n" + "".join(f"{day};{n + 1};0;{n};\n" for n in range(periods)) + "*\n"


def test_omies_files_may_be_joined_across_the_change_to_quarter_hours():
    content = marginal_prices("2025;09;30", 24) + marginal_prices("2025;10;01", 96)
    prices = listed(read(f"sep=;\n{content}", "ES").series["price_da"])
    assert prices[23:26] == [
        "2025-09-30 21:00/60=23",
        "2025-09-30 22:00/15=0",
        "2025-09-30 22:15/15=1",
    ]
    assert (
        listed(read(marginal_prices("2025;10;26", 100), "ES").series["price_da"])[-1]
        == "2025-10-26 22:45/15=99"
    )
    with pytest.raises(InputError, match="a day of quarter-hours, and has too few"):
        read(marginal_prices("2025;10;01", 24), "ES")
    with pytest.raises(InputError, match="past the end of its day"):
        read(marginal_prices("2024;07;15", 25), "ES")


def test_a_gap_in_omies_report_moves_no_other_hour_and_a_second_day_is_not_dropped():
    prices = ";".join("" if n == 3 else f"{n},50" for n in range(1, 25))
    report = (
        "OMIE - Mercado de electricidad;Fecha :14/07/2024 - 13:52;;15/07/2024;Precio del mercado diario (EUR/MWh);\n\n"
        f";{';'.join(map(str, range(1, 25)))};\n"
        f"Precio marginal en el sistema español (EUR/MWh);{prices};\n"
        f"Precio marginal en el sistema portugués (EUR/MWh);{prices};\n"
    )
    found = listed(read(f"sep=;\n{report}", "ES").series["price_da"])
    assert found[1:3] == ["2024-07-14 23:00/60=2.5", "2024-07-15 01:00/60=4.5"]
    with pytest.raises(InputError, match="begins another day's report"):
        read(report + report.replace("15/07", "16/07"), "ES")

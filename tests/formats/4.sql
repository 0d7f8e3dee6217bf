PRAGMA application_id = 1735553899;
PRAGMA user_version = 4;
PRAGMA journal_mode = WAL;
BEGIN TRANSACTION;
CREATE TABLE "alerts" (
   "id" INTEGER PRIMARY KEY,
   "at" TEXT,
   "name" TEXT,
   "is_raised" INTEGER,
   "value" REAL,
   "limit" REAL,
   "message" TEXT
) STRICT;
INSERT INTO "alerts" VALUES(1,'2026-12-20T07:48:32+00:00','faults',1,1.0,0.0,'Faults: 1, above the limit of 0');
INSERT INTO "alerts" VALUES(2,'2026-12-20T07:48:32+00:00','customers_over_12_h',1,40.0,0.0,'Out for 12 h: 40, above the limit of 0');
INSERT INTO "alerts" VALUES(3,'2026-12-20T07:48:32+00:00','customers_over_24_h',1,40.0,0.0,'Out for over 24 h: 40, above the limit of 0');
CREATE TABLE "alternatives" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "investment" REAL NOT NULL,
   "name" TEXT,
   "yearly_cost" REAL,
   "residual_value" REAL,
   "changes" TEXT
) STRICT;
INSERT INTO "alternatives" VALUES('cable',1000.0,NULL,0.0,0.0,'[["segments", "A1", {"type": "cable"}]]');
CREATE TABLE "callouts" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "name" TEXT NOT NULL,
   "count" REAL,
   "at" TEXT NOT NULL
) STRICT;
INSERT INTO "callouts" VALUES('1','neighbour',NULL,'2026-12-21T07:30:58+00:00');
CREATE TABLE "current" (
   "group" TEXT PRIMARY KEY NOT NULL,
   "state" TEXT NOT NULL,
   "held" INTEGER
) STRICT;
INSERT INTO "current" VALUES('weather','severe',1);
CREATE TABLE "duties" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "crew" TEXT,
   "kind" TEXT NOT NULL,
   "device" TEXT,
   "segments" TEXT,
   "fault" TEXT,
   "at" TEXT NOT NULL,
   "ended_at" TEXT
) STRICT;
INSERT INTO "duties" VALUES('1','Eva','search','B','["B1", "T"]',NULL,'2026-12-21T07:31:01+00:00',NULL);
CREATE TABLE "faults" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "segment" TEXT NOT NULL,
   "reported_at" TEXT NOT NULL,
   "cleared_at" TEXT,
   "started_at" TEXT,
   "repair_h" REAL,
   "note" TEXT
, "crew" TEXT, "is_temporary" INTEGER, "made_permanent_at" TEXT, "parts_beyond_stock" REAL) STRICT;
INSERT INTO "faults" VALUES('1','B1','2026-01-10T03:00:00+00:00','2026-01-10T05:00:00+00:00',NULL,NULL,NULL,NULL,0,NULL,NULL);
INSERT INTO "faults" VALUES('2','A2','2026-01-11T03:00:00+00:00',NULL,'2026-12-21T04:48:01+00:00',NULL,NULL,'Bo',0,NULL,NULL);
CREATE TABLE "forecast" (
   "start" TEXT PRIMARY KEY NOT NULL,
   "end" TEXT NOT NULL,
   "wind_ms" REAL,
   "gust_ms" REAL,
   "snow_mm_6h" REAL,
   "temperature_c" REAL
) STRICT;
CREATE TABLE "generators" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "load" TEXT NOT NULL,
   "connected_at" TEXT NOT NULL,
   "removed_at" TEXT
) STRICT;
INSERT INTO "generators" VALUES('1','b1','2026-12-21T07:31:07+00:00','2026-12-21T07:31:10+00:00');
CREATE TABLE "holds" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "switch" TEXT NOT NULL,
   "reason" TEXT NOT NULL,
   "owner" TEXT NOT NULL,
   "held_at" TEXT NOT NULL,
   "released_at" TEXT,
   "has_work" INTEGER,
   "segment" TEXT,
   "kept_dead" TEXT
) STRICT;
INSERT INTO "holds" VALUES('1','D','permit','control','2026-12-21T04:48:03+00:00',NULL,1,NULL,'{"A2": "2026-12-21T04:48:03+00:00"}');
CREATE TABLE "journal" (
   "revision" INTEGER PRIMARY KEY,
   "at" TEXT NOT NULL,
   "who" TEXT NOT NULL,
   "action" TEXT NOT NULL,
   "summary" TEXT NOT NULL,
   "undoes" INTEGER
) STRICT;
INSERT INTO "journal" VALUES(1,'2026-12-20T07:48:17.902439+00:00','operator (command)','import','imported two feeders: 4 segments',NULL);
INSERT INTO "journal" VALUES(2,'2026-12-20T07:48:17.907856+00:00','operator (command)','edit','alternatives cable added, spares kit added and 1 more',NULL);
INSERT INTO "journal" VALUES(3,'2026-12-20T07:48:18.646555+00:00','operator (command)','edit','segments A1: length_km 1 → 2',NULL);
INSERT INTO "journal" VALUES(4,'2026-12-20T07:48:19.544489+00:00','operator (command)','edit','settings money: interest 0.05 → 0.04',NULL);
INSERT INTO "journal" VALUES(5,'2026-12-20T07:48:20.081956+00:00','operator (command)','edit','weather → severe',NULL);
INSERT INTO "journal" VALUES(6,'2026-12-20T07:48:21.032014+00:00','operator (command)','edit','fault 1 on B1',NULL);
INSERT INTO "journal" VALUES(7,'2026-12-20T07:48:22.123726+00:00','operator (command)','edit','fault 1 cleared',NULL);
INSERT INTO "journal" VALUES(8,'2026-12-20T07:48:23.119547+00:00','operator (command)','edit','fault 2 on A2',NULL);
INSERT INTO "journal" VALUES(9,'2026-12-20T07:48:48.343373+00:00','operator (command)','edit','switch D open',NULL);
INSERT INTO "journal" VALUES(10,'2026-12-20T07:48:49.249539+00:00','operator (command)','edit','segments A1: length_km 2 → 3',NULL);
INSERT INTO "journal" VALUES(11,'2026-12-20T07:48:49.959641+00:00','operator (command)','undo','undid segments A1: length_km 2 → 3',10);
INSERT INTO "journal" VALUES(12,'2026-12-21T04:48:01.579075+00:00','operator (command)','edit','repair of A2 begun by Bo',NULL);
INSERT INTO "journal" VALUES(13,'2026-12-21T04:48:03.812944+00:00','operator (command)','edit','switch D held by control: permit',NULL);
INSERT INTO "journal" VALUES(14,'2026-12-21T04:48:06.226528+00:00','operator (command)','edit','switch B tripped',NULL);
INSERT INTO "journal" VALUES(15,'2026-12-21T04:48:08.490759+00:00','operator (command)','edit','loads b1: node b1 → a1',NULL);
INSERT INTO "journal" VALUES(16,'2026-12-21T04:48:10.692517+00:00','operator (command)','edit','loads b1: node a1 → b1',NULL);
INSERT INTO "journal" VALUES(17,'2026-12-21T07:30:53.834830+00:00','operator (command)','edit','switches D: indicator no → yes',NULL);
INSERT INTO "journal" VALUES(18,'2026-12-21T07:30:56.156379+00:00','operator (command)','edit','resources neighbour added',NULL);
INSERT INTO "journal" VALUES(19,'2026-12-21T07:30:58.928390+00:00','operator (command)','edit','neighbour called',NULL);
INSERT INTO "journal" VALUES(20,'2026-12-21T07:31:01.903772+00:00','operator (command)','edit','Eva sent to search behind B',NULL);
INSERT INTO "journal" VALUES(21,'2026-12-21T07:31:04.611981+00:00','operator (command)','edit','b1 has no power',NULL);
INSERT INTO "journal" VALUES(22,'2026-12-21T07:31:07.512482+00:00','operator (command)','edit','generator connected at b1',NULL);
INSERT INTO "journal" VALUES(23,'2026-12-21T07:31:10.451168+00:00','operator (command)','edit','generator removed from b1',NULL);
INSERT INTO "journal" VALUES(24,'2026-12-21T09:51:13.281972+00:00','operator (command)','edit','sources S: voltage_kv empty → 11, short_circuit_mva empty → 200',NULL);
INSERT INTO "journal" VALUES(25,'2026-12-21T09:51:13.534385+00:00','operator (command)','edit','segments B1: r_ohm_per_km empty → 0.5, x_ohm_per_km empty → 0.3, c_nf_per_km empty → 9, max_a empty → 200, pen_r_ohm_per_km empty → 0.6, pen_x_ohm_per_km empty → 0.3, temporary_rate empty → 0.2, earth_ohm empty → 20',NULL);
INSERT INTO "journal" VALUES(26,'2026-12-21T09:51:13.785657+00:00','operator (command)','edit','types kiosk added',NULL);
INSERT INTO "journal" VALUES(27,'2026-12-21T09:51:14.018579+00:00','operator (command)','edit','loads b1: peak_kw empty → 140, power_factor 0.95 → 0.9',NULL);
CREATE TABLE "journal_edits" (
   "revision" INTEGER NOT NULL REFERENCES "journal"("revision"),
   "table_name" TEXT NOT NULL,
   "id" TEXT NOT NULL,
   "old" TEXT,
   "new" TEXT
) STRICT;
INSERT INTO "journal_edits" VALUES(2,'alternatives','cable','null','{"id": "cable", "investment": 1000.0, "name": null, "yearly_cost": 0.0, "residual_value": 0.0, "changes": "[[\"segments\", \"A1\", {\"type\": \"cable\"}]]"}');
INSERT INTO "journal_edits" VALUES(2,'spares','kit','null','{"part": "kit", "stock": 2.0, "lead_time_days": 14.0, "unit_cost": null}');
INSERT INTO "journal_edits" VALUES(2,'resources','on call','null','{"id": "on call", "resource": "crew", "count": 2.0, "after_h": 1.0, "strained_count": null, "strained_after_h": null}');
INSERT INTO "journal_edits" VALUES(3,'segments','A1','{"length_km": 1.0}','{"length_km": 2.0}');
INSERT INTO "journal_edits" VALUES(4,'settings','money','{"interest": 0.05}','{"interest": 0.04}');
INSERT INTO "journal_edits" VALUES(5,'current','weather','null','{"group": "weather", "state": "severe", "held": true}');
INSERT INTO "journal_edits" VALUES(6,'faults','1','null','{"id": "1", "segment": "B1", "reported_at": "2026-01-10T03:00:00+00:00", "cleared_at": null, "started_at": null, "repair_h": null, "note": null}');
INSERT INTO "journal_edits" VALUES(7,'faults','1','{"cleared_at": null}','{"cleared_at": "2026-01-10T05:00:00+00:00"}');
INSERT INTO "journal_edits" VALUES(7,'outages','2026-01-10T03:00:00+00:00/2026-01-10T05:00:00+00:00/B1','null','{"id": "2026-01-10T03:00:00+00:00/2026-01-10T05:00:00+00:00/B1", "start": "2026-01-10T03:00:00+00:00", "end": "2026-01-10T05:00:00+00:00", "customers": 60, "segment": "B1"}');
INSERT INTO "journal_edits" VALUES(8,'faults','2','null','{"id": "2", "segment": "A2", "reported_at": "2026-01-11T03:00:00+00:00", "cleared_at": null, "started_at": null, "repair_h": null, "note": null}');
INSERT INTO "journal_edits" VALUES(9,'operations','1','null','{"id": "1", "switch": "D", "position": "open", "at": "2026-01-11T04:00:00+00:00"}');
INSERT INTO "journal_edits" VALUES(9,'outages','2026-01-11T03:00:00+00:00/2026-01-11T04:00:00+00:00/A2','null','{"id": "2026-01-11T03:00:00+00:00/2026-01-11T04:00:00+00:00/A2", "start": "2026-01-11T03:00:00+00:00", "end": "2026-01-11T04:00:00+00:00", "customers": 10, "segment": "A2"}');
INSERT INTO "journal_edits" VALUES(10,'segments','A1','{"length_km": 2.0}','{"length_km": 3.0}');
INSERT INTO "journal_edits" VALUES(11,'segments','A1','{"length_km": 3.0}','{"length_km": 2.0}');
INSERT INTO "journal_edits" VALUES(12,'faults','2','{"started_at": null, "crew": null}','{"started_at": "2026-12-21T04:48:01+00:00", "crew": "Bo"}');
INSERT INTO "journal_edits" VALUES(13,'holds','1','null','{"id": "1", "switch": "D", "reason": "permit", "owner": "control", "held_at": "2026-12-21T04:48:03+00:00", "released_at": null, "has_work": true, "segment": null, "kept_dead": "{\"A2\": \"2026-12-21T04:48:03+00:00\"}"}');
INSERT INTO "journal_edits" VALUES(14,'operations','2','null','{"id": "2", "switch": "B", "position": "tripped", "at": "2026-12-21T04:48:06+00:00", "resolved_at": null}');
INSERT INTO "journal_edits" VALUES(15,'loads','b1','{"node": "b1"}','{"node": "a1"}');
INSERT INTO "journal_edits" VALUES(15,'rewirings','1','null','{"id": "1", "at": "2026-12-21T04:48:08+00:00", "earlier": "[[\"loads\", \"b1\", {\"node\": \"b1\"}]]"}');
INSERT INTO "journal_edits" VALUES(15,'outages','2026-12-21T04:48:06+00:00/2026-12-21T04:48:08+00:00/','null','{"id": "2026-12-21T04:48:06+00:00/2026-12-21T04:48:08+00:00/", "start": "2026-12-21T04:48:06+00:00", "end": "2026-12-21T04:48:08+00:00", "customers": 60, "segment": null}');
INSERT INTO "journal_edits" VALUES(16,'loads','b1','{"node": "a1"}','{"node": "b1"}');
INSERT INTO "journal_edits" VALUES(16,'rewirings','2','null','{"id": "2", "at": "2026-12-21T04:48:10+00:00", "earlier": "[[\"loads\", \"b1\", {\"node\": \"a1\"}]]"}');
INSERT INTO "journal_edits" VALUES(17,'switches','D','{"indicator": false}','{"indicator": true}');
INSERT INTO "journal_edits" VALUES(18,'resources','neighbour','null','{"id": "neighbour", "resource": "crew", "count": 2.0, "after_h": 3.0, "strained_count": null, "strained_after_h": null}');
INSERT INTO "journal_edits" VALUES(19,'callouts','1','null','{"id": "1", "name": "neighbour", "count": null, "at": "2026-12-21T07:30:58+00:00"}');
INSERT INTO "journal_edits" VALUES(20,'duties','1','null','{"id": "1", "crew": "Eva", "kind": "search", "device": "B", "segments": "[\"B1\", \"T\"]", "fault": null, "at": "2026-12-21T07:31:01+00:00", "ended_at": null}');
INSERT INTO "journal_edits" VALUES(20,'outages','2026-01-11T03:00:00+00:00/2026-01-11T04:00:00+00:00/A2','{"loads": null}','{"loads": "{\"a1\":[10,null]}"}');
INSERT INTO "journal_edits" VALUES(20,'outages','2026-12-21T04:48:06+00:00/2026-12-21T04:48:08+00:00/','{"loads": null}','{"loads": "{\"b1\":[60,null]}"}');
INSERT INTO "journal_edits" VALUES(21,'signs','1','null','{"id": "1", "kind": "power_lost", "target": "b1", "at": "2026-12-21T07:31:04+00:00", "resolved_at": null}');
INSERT INTO "journal_edits" VALUES(22,'generators','1','null','{"id": "1", "load": "b1", "connected_at": "2026-12-21T07:31:07+00:00", "removed_at": null}');
INSERT INTO "journal_edits" VALUES(22,'outages','2026-12-21T04:48:10+00:00/2026-12-21T07:31:07+00:00/','null','{"id": "2026-12-21T04:48:10+00:00/2026-12-21T07:31:07+00:00/", "start": "2026-12-21T04:48:10+00:00", "end": "2026-12-21T07:31:07+00:00", "customers": 60, "segment": null, "loads": "{\"b1\":[60,null]}"}');
INSERT INTO "journal_edits" VALUES(23,'generators','1','{"removed_at": null}','{"removed_at": "2026-12-21T07:31:10+00:00"}');
INSERT INTO "journal_edits" VALUES(24,'sources','S','{"voltage_kv": null, "short_circuit_mva": null}','{"voltage_kv": 11.0, "short_circuit_mva": 200.0}');
INSERT INTO "journal_edits" VALUES(25,'segments','B1','{"r_ohm_per_km": null, "x_ohm_per_km": null, "c_nf_per_km": null, "max_a": null, "pen_r_ohm_per_km": null, "pen_x_ohm_per_km": null, "temporary_rate": null, "earth_ohm": null}','{"r_ohm_per_km": 0.5, "x_ohm_per_km": 0.3, "c_nf_per_km": 9.0, "max_a": 200.0, "pen_r_ohm_per_km": 0.6, "pen_x_ohm_per_km": 0.3, "temporary_rate": 0.2, "earth_ohm": 20.0}');
INSERT INTO "journal_edits" VALUES(26,'types','kiosk','null','{"id": "kiosk", "per": "unit", "failure_rate": 0.01, "repair_h": 8.0, "repair_cv": null, "exposed": null, "voltage": null, "part": null, "parts_per_fault": null, "cost": null, "repair_cost": null, "maintenance_cost": null, "loop_ohm_per_km": null, "weibull_shape": null, "rate_age_years": null, "life_years": null, "life_deviation_years": null, "renewed": null, "r_ohm_per_km": null, "x_ohm_per_km": null, "c_nf_per_km": null, "max_a": null, "pen_r_ohm_per_km": null, "pen_x_ohm_per_km": null, "rating_kva": 100.0, "secondary_kv": 0.4, "impedance_pct": 4.0, "load_loss_kw": 1.7, "no_load_loss_kw": 0.2, "tap_ratio": 1.025, "temporary_rate": null}');
INSERT INTO "journal_edits" VALUES(27,'loads','b1','{"peak_kw": null, "power_factor": 0.95}','{"peak_kw": 140.0, "power_factor": 0.9}');
CREATE TABLE "loads" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "node" TEXT NOT NULL,
   "customers" INTEGER NOT NULL,
   "average_kw" REAL,
   "category" TEXT,
   "annual_cost" REAL,
   "priority" REAL,
   "dwelling" TEXT,
   "bonded" INTEGER,
   "floor" TEXT,
   "x" REAL,
   "y" REAL
, "peak_kw" REAL, "power_factor" REAL) STRICT;
INSERT INTO "loads" VALUES('a1','a1',10,20.0,'household',NULL,1.0,NULL,NULL,NULL,NULL,NULL,NULL,0.95);
INSERT INTO "loads" VALUES('a2','a2',30,100.0,'industry',NULL,1.0,NULL,NULL,NULL,NULL,NULL,NULL,0.95);
INSERT INTO "loads" VALUES('b1','b1',60,50.0,'household',NULL,1.0,NULL,NULL,NULL,NULL,NULL,140.0,0.9);
CREATE TABLE "marks" (
   "action" TEXT PRIMARY KEY NOT NULL,
   "status" TEXT NOT NULL,
   "note" TEXT,
   "until" TEXT,
   "basis" TEXT
) STRICT;
CREATE TABLE "observed" (
   "count" INTEGER
) STRICT;
INSERT INTO "observed" VALUES(2);
CREATE TABLE "operations" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "switch" TEXT NOT NULL,
   "position" TEXT NOT NULL,
   "at" TEXT NOT NULL
, "resolved_at" TEXT, "is_trial" INTEGER, "is_for_limit" INTEGER) STRICT;
INSERT INTO "operations" VALUES('1','D','open','2026-01-11T04:00:00+00:00',NULL,0,0);
INSERT INTO "operations" VALUES('2','B','tripped','2026-12-21T04:48:06+00:00',NULL,0,0);
CREATE TABLE "outages" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "start" TEXT NOT NULL,
   "end" TEXT NOT NULL,
   "customers" INTEGER NOT NULL,
   "segment" TEXT
, "loads" TEXT) STRICT;
INSERT INTO "outages" VALUES('2026-01-10T03:00:00+00:00/2026-01-10T05:00:00+00:00/B1','2026-01-10T03:00:00+00:00','2026-01-10T05:00:00+00:00',60,'B1',NULL);
INSERT INTO "outages" VALUES('2026-01-11T03:00:00+00:00/2026-01-11T04:00:00+00:00/A2','2026-01-11T03:00:00+00:00','2026-01-11T04:00:00+00:00',10,'A2','{"a1":[10,null]}');
INSERT INTO "outages" VALUES('2026-12-21T04:48:06+00:00/2026-12-21T04:48:08+00:00/','2026-12-21T04:48:06+00:00','2026-12-21T04:48:08+00:00',60,NULL,'{"b1":[60,null]}');
INSERT INTO "outages" VALUES('2026-12-21T04:48:10+00:00/2026-12-21T07:31:07+00:00/','2026-12-21T04:48:10+00:00','2026-12-21T07:31:07+00:00',60,NULL,'{"b1":[60,null]}');
CREATE TABLE "replaced_tables" (
   "revision" INTEGER REFERENCES "journal"("revision"),
   "table_name" TEXT,
   "json_zlib" BLOB,
   PRIMARY KEY ("revision", "table_name")
) STRICT;
INSERT INTO "replaced_tables" VALUES(1,'settings',X'7801ABAE0500017500F9');
INSERT INTO "replaced_tables" VALUES(1,'sources',X'7801AB56CACB4F4955B252888EAD05001A1203F5');
INSERT INTO "replaced_tables" VALUES(1,'segments',X'7801758F410AC3300C04BF1272EE0BFA9552846A2B89886D19593684D2BF37506CDA436F5AED32D23E67F6F375BADD2FD3BCA84448E2A92F4C7EE591871528ADB6C11E7B76410E5509146D849432B2C2D633C5D06AE90A95B0CF8FCAC1E020D4BED1AA18BA28A48DDDE07A2E4E5222672C0906301226F8E39954B7419360B812B40E3E31BE3A9371368864902D4226FD6A77B6E2B4C2DE3E1FBFDE442E63B9');
INSERT INTO "replaced_tables" VALUES(1,'switches',X'7801AB56CA4C51B252888ED551502A4E4DCF4DCD2B8171F3F2535261ECECCC3C84B2F2CC92E48CCCBCF4F80C98747E416A1E8C5D945802924B84F193130B1293334B2AE3B3CBC142B500B2C422E6');
INSERT INTO "replaced_tables" VALUES(1,'loads',X'78013D8D510A80300C43AF22FBF6045E4544EA56C770B6D26D4E11EFEE87747FC94B421E139C19BA71EA3B43EC50B52D29F38E9214C089021EE7AD2AB190D1B3DCEA81A8409C2DA7ACE890C01272ABB88A3106F29A2F4C0EDBFF1A9945A34BC53F7E3F40993305');
INSERT INTO "replaced_tables" VALUES(1,'types',X'78016D8F5D0AC2400C84AF52FAEC09BC8A48886D6A83E966C9FE5411EF6E2BDDA58A6F938F4966F26CB96F8FCDE97C685A4F56E4802CC9080C231566E4910DC69FB9CB05D0DD6BA07A2EAB44BCD6758F168B73D501963C183049C59D86AAB7B43D9A905D2487AE23D87351F5A0E3F439789B4AC84C7C49221046F4B5C5FA102CADE04168A15885877FA4A7CC1859DDB7DBC8D1BCFDF97A03AA7167A3');
INSERT INTO "replaced_tables" VALUES(1,'states',X'78015D8E410A02310C45AF3274ED09BC8A48C864528D749A92A68A88777710328BD9E53FDEFFE4936449E7E9723D4DA999CE384B117F07BA998E1621A394610C19C9D5821A37143B401CAE2BBA6805CE99C9C326ADBED50F7A562386151FBCED87DADD502AEFEFE970D00C9DED29B45B54B4F3022EDCA3F8BA73FDDFDF1F993348AB');
INSERT INTO "replaced_tables" VALUES(1,'spares',X'7801AB562A482C2A51B252888ED551502A2EC94FCE867172521353E24B327353E353122B8B61A2A5799925F1C9F9C5103DB5008F92149C');
INSERT INTO "replaced_tables" VALUES(1,'resources',X'7801AB56CA4C51B252888ED551502A4A2DCE2F2D4A4E85F193F34BF34A609CC4B492D4A2F80C18B7B8A42831332F35251E45115C1459752D001AE72024');
INSERT INTO "replaced_tables" VALUES(1,'alternatives',X'7801AB56CA4C51B252888ED55150CACC2B4B2D2EC94DCD2B8189E425E6A6C2D895A989453995F1C9F9C570E9A2D4E2CC94D2C49CF8B2C49C52B8C2E48CC4BCF4D462B0BE5A00B2E11E90');
INSERT INTO "replaced_tables" VALUES(1,'current',X'7801AB564A2FCA2F2D50B252888ED551502A2E492C49857132527352C0EC5A00E5670B7E');
INSERT INTO "replaced_tables" VALUES(1,'marks',X'7801AB564A4C2EC9CCCF53B252888ED551502A2E492C292D86F1F2F24B5261ECD2BC92CC1C182729B13813A2AA1600A50013ED');
INSERT INTO "replaced_tables" VALUES(1,'faults',X'7801AB56CA4C51B252888ED551502A4E4DCF4DCD2B81718B520BF28B4A5253E213E142C939A989452822C52589686A80DA12338BE23360C6E4E597A482D9B50026BC21A3');
INSERT INTO "replaced_tables" VALUES(1,'operations',X'7801AB56CA4C51B252888ED551502A2ECF2C49CE80F10AF28B334B32F3F360FCC41230AB16007B020EDE');
INSERT INTO "replaced_tables" VALUES(1,'outages',X'7801AB56CA4C51B252888ED551502A2E492C2A817152F3E0E2C9A5C525F9B9A945C530B9E2D4F4DCD43C88D25A00844413E1');
CREATE TABLE "resources" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "resource" TEXT NOT NULL,
   "count" REAL NOT NULL,
   "after_h" REAL NOT NULL,
   "strained_count" REAL,
   "strained_after_h" REAL
) STRICT;
INSERT INTO "resources" VALUES('on call','crew',2.0,1.0,NULL,NULL);
INSERT INTO "resources" VALUES('neighbour','crew',2.0,3.0,NULL,NULL);
CREATE TABLE "rewirings" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "at" TEXT NOT NULL,
   "earlier" TEXT NOT NULL
) STRICT;
INSERT INTO "rewirings" VALUES('1','2026-12-21T04:48:08+00:00','[["loads", "b1", {"node": "b1"}]]');
INSERT INTO "rewirings" VALUES('2','2026-12-21T04:48:10+00:00','[["loads", "b1", {"node": "a1"}]]');
CREATE TABLE "runs" (
   "id" INTEGER PRIMARY KEY,
   "at" TEXT,
   "cause" TEXT,
   "revision" INTEGER,
   "state" TEXT,
   "figures" TEXT,
   "errors" TEXT,
   "seconds" REAL
) STRICT;
INSERT INTO "runs" VALUES(1,'2026-12-20T07:48:32+00:00','start',8,'severe','{"saidi_h": 2.32628, "saifi": 0.311, "r12": 51.42422213004964, "r24": 13.667568525559474, "ens_kwh": 116.31400000000001, "customers_out": 40.0, "failing_fuses": 0.0, "risk": 0.0, "parts_short": 0.0, "faults": 1.0, "customers_over_12_h": 40.0, "customers_over_24_h": 40.0, "compensation": 720000.0, "crews_short": 0.0, "forecast_age_h": 0.0, "errors": 0.0}','{}',6.50494040000921813771e-02);
CREATE TABLE "segments" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "from_node" TEXT NOT NULL,
   "to_node" TEXT NOT NULL,
   "type" TEXT NOT NULL,
   "length_km" REAL,
   "failure_rate" REAL,
   "repair_h" REAL,
   "status" TEXT,
   "area" TEXT,
   "built_year" INTEGER,
   "rural" INTEGER,
   "service" INTEGER,
   "disconnection_s" REAL,
   "mean_disconnection_s" REAL,
   "touch_voltage_v" REAL,
   "conductor" TEXT,
   "loop_ohm_per_km" REAL,
   "rating_kva" REAL
, "r_ohm_per_km" REAL, "x_ohm_per_km" REAL, "c_nf_per_km" REAL, "max_a" REAL, "pen_r_ohm_per_km" REAL, "pen_x_ohm_per_km" REAL, "secondary_kv" REAL, "impedance_pct" REAL, "load_loss_kw" REAL, "no_load_loss_kw" REAL, "tap_ratio" REAL, "temporary_rate" REAL, "earth_ohm" REAL) STRICT;
INSERT INTO "segments" VALUES('A1','S','a1','line',2.0,NULL,NULL,'in',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "segments" VALUES('A2','a1','a2','line',1.0,NULL,NULL,'in',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "segments" VALUES('B1','S','b1','line',1.0,NULL,NULL,'in',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,NULL,0.5,0.3,9.0,200.0,0.6,0.3,NULL,NULL,NULL,NULL,NULL,0.2,20.0);
INSERT INTO "segments" VALUES('T','b1','a2','line',1.0,0.0,NULL,'in',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE "settings" (
   "section" TEXT PRIMARY KEY,
   "json" TEXT
) STRICT;
INSERT INTO "settings" VALUES('money','{"interest": 0.04}');
CREATE TABLE "signs" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "kind" TEXT NOT NULL,
   "target" TEXT NOT NULL,
   "at" TEXT NOT NULL,
   "resolved_at" TEXT
) STRICT;
INSERT INTO "signs" VALUES('1','power_lost','b1','2026-12-21T07:31:04+00:00',NULL);
CREATE TABLE "sources" (
   "node" TEXT PRIMARY KEY NOT NULL
, "voltage_kv" REAL, "voltage_pu" REAL, "short_circuit_mva" REAL, "r_over_x" REAL) STRICT;
INSERT INTO "sources" VALUES('S',11.0,1.0,200.0,0.1);
CREATE TABLE "spares" (
   "part" TEXT PRIMARY KEY NOT NULL,
   "stock" REAL NOT NULL,
   "lead_time_days" REAL NOT NULL,
   "unit_cost" REAL
) STRICT;
INSERT INTO "spares" VALUES('kit',2.0,14.0,NULL);
CREATE TABLE "states" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "probability" REAL NOT NULL,
   "group" TEXT,
   "failure_factor" REAL,
   "repair_factor" REAL,
   "automation_effect" REAL,
   "contact_factor" REAL,
   "force_majeure" INTEGER,
   "strained" INTEGER,
   "out_of_service" TEXT,
   "closed_ties" TEXT,
   "when" TEXT
) STRICT;
INSERT INTO "states" VALUES('normal',0.9511,'weather',0.875,0.754,1.0,1.0,0,NULL,NULL,NULL,NULL);
INSERT INTO "states" VALUES('severe',0.0422,'weather',3.11,1.87,0.5,1.0,0,NULL,NULL,NULL,'gust_ms>=21 or snow_mm_6h>=5');
INSERT INTO "states" VALUES('extreme',0.0067,'weather',5.44,3.74,0.0,1.0,1,NULL,NULL,NULL,'gust_ms>=25 or gust_ms>=21 and snow_mm_6h>=5');
CREATE TABLE "status" (
   "key" TEXT PRIMARY KEY NOT NULL,
   "value" TEXT
) STRICT;
INSERT INTO "status" VALUES('schedule.next_at','2026-12-20T08:03:31+00:00');
INSERT INTO "status" VALUES('schedule.runner','server');
INSERT INTO "status" VALUES('server.webhooks','[]');
CREATE TABLE "switches" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "segment" TEXT NOT NULL,
   "node" TEXT NOT NULL,
   "kind" TEXT NOT NULL,
   "switching_h" REAL NOT NULL,
   "open" INTEGER,
   "rating_a" REAL,
   "capacity_kw" REAL
, "indicator" INTEGER, "success" REAL) STRICT;
INSERT INTO "switches" VALUES('A','A1','S','breaker',1.0,0,NULL,NULL,0,1.0);
INSERT INTO "switches" VALUES('D','A2','a1','disconnector',0.5,0,NULL,NULL,1,1.0);
INSERT INTO "switches" VALUES('B','B1','S','breaker',1.0,0,NULL,NULL,0,1.0);
INSERT INTO "switches" VALUES('NO','T','a2','disconnector',2.0,1,NULL,NULL,0,1.0);
CREATE TABLE "types" (
   "id" TEXT PRIMARY KEY NOT NULL,
   "per" TEXT,
   "failure_rate" REAL,
   "repair_h" REAL,
   "repair_cv" REAL,
   "exposed" INTEGER,
   "voltage" TEXT,
   "part" TEXT,
   "parts_per_fault" REAL,
   "cost" REAL,
   "repair_cost" REAL,
   "maintenance_cost" REAL,
   "loop_ohm_per_km" REAL,
   "weibull_shape" REAL,
   "rate_age_years" REAL,
   "life_years" REAL,
   "life_deviation_years" REAL,
   "renewed" INTEGER
, "r_ohm_per_km" REAL, "x_ohm_per_km" REAL, "c_nf_per_km" REAL, "max_a" REAL, "pen_r_ohm_per_km" REAL, "pen_x_ohm_per_km" REAL, "rating_kva" REAL, "secondary_kv" REAL, "impedance_pct" REAL, "load_loss_kw" REAL, "no_load_loss_kw" REAL, "tap_ratio" REAL, "temporary_rate" REAL) STRICT;
INSERT INTO "types" VALUES('line','km',0.1,4.0,1.2,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "types" VALUES('cable','km',0.02,12.0,0.0,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "types" VALUES('box','unit',0.01,1.0,0.5,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "types" VALUES('kiosk','unit',0.01,8.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,100.0,0.4,4.0,1.7,0.2,1.025,NULL);
CREATE TABLE "undelivered" (
   "alert" INTEGER REFERENCES "alerts"("id"),
   "target" TEXT,
   "attempts" INTEGER,
   "error" TEXT,
   PRIMARY KEY ("alert", "target")
) STRICT;
CREATE UNIQUE INDEX "idx_journal_undoes"
    ON "journal" ("undoes");
CREATE INDEX "idx_journal_edits_revision"
    ON "journal_edits" ("revision");
CREATE INDEX "idx_alerts_name"
    ON "alerts" ("name");
COMMIT;

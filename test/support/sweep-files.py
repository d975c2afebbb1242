"""Writes one known volume into a folder, in each way that other radars' software stores it."""
import sys
import h5py
import netCDF4
import numpy as np

FOLDER = sys.argv[1]
RAYS, GATES, ELEVATIONS = 36, 25, [1.5, 4.0]
AZIMUTHS = 5.0 + 10 * np.arange(RAYS)
START = 1_700_000_000  # 2023-11-14T22:13:20Z


def truth(sweep):
    ray, gate = np.meshgrid(np.arange(RAYS), np.arange(GATES), indexing="ij")
    fields = {"DBZH": 10 + 0.5 * ray + gate + 3 * sweep, "VRADH": 0.25 * (ray - gate) + 0.0, "PHIDP": 170.0 + gate}
    return {name: np.where(gate == 7, np.nan, values) for name, values in fields.items()}


def cfradial(name, form="NETCDF4", unlimited=False, ragged=False, pack=None, names=None, edit=None, endian="native"):
    file = netCDF4.Dataset(f"{FOLDER}/{name}", "w", format=form)
    file.instrument_name, file.site_name = "Tour 7", "Zürich"
    for dimension, size in dict(time=None if unlimited else 2 * RAYS, range=GATES, sweep=2, text=21).items():
        file.createDimension(dimension, size)

    def put(key, kind, dimensions, values, fill=None, **attributes):
        order = endian if np.dtype(kind).itemsize > 1 else "native"
        kind = np.dtype(kind).newbyteorder(">") if order == "big" else kind
        variable = file.createVariable(key, kind, dimensions, fill_value=fill, endian=order)
        variable.set_auto_maskandscale(False)
        variable.setncatts(attributes)
        variable[...] = values

    put("time", "f8", ["time"], np.arange(2 * RAYS), units="seconds since 2023-11-14T22:13:20Z")
    put("range", "f4", ["range"], 125 + 250 * np.arange(GATES), units="meters")
    put("azimuth", "f4", ["time"], np.tile(AZIMUTHS, 2), units="degrees")
    put("elevation", "f4", ["time"], np.repeat(ELEVATIONS, RAYS), units="degrees")
    put("nyquist_velocity", "f4", ["time"], 12)
    put("fixed_angle", "f4", ["sweep"], ELEVATIONS)
    put("sweep_start_ray_index", "i4", ["sweep"], [0, RAYS])
    put("sweep_end_ray_index", "i4", ["sweep"], [RAYS - 1, 2 * RAYS - 1])
    put("sweep_mode", "S1", ["sweep", "text"], netCDF4.stringtochar(np.array(["azimuth_surveillance"] * 2, "S21")))
    for key, value in dict(latitude=47.4, longitude=8.5, altitude=500, frequency=5.6e9).items():
        put(key, "f8", [], value)
    counts = np.array([GATES - ray % 3 for ray in range(RAYS)] + [GATES - 5] * RAYS)
    if ragged:
        file.createDimension("n_points", counts.sum())
        put("ray_n_gates", "i4", ["time"], counts)
        put("ray_start_index", "i4", ["time"], counts.cumsum() - counts)
    for field, offset in dict(DBZH=-32, VRADH=-32, PHIDP=100).items():
        values = np.concatenate([truth(0)[field], truth(1)[field]])
        if ragged:
            values = np.concatenate([row[:count] for row, count in zip(values, counts)])
        key, attributes = (names or {}).get(field, (field, {}))
        where = ["n_points"] if ragged else ["time", "range"]
        scale = 0.25 if field == "VRADH" else 0.5
        packing = dict(scale_factor=np.float32(scale), add_offset=np.float32(offset), **attributes)
        codes = (values - offset) / scale
        if pack == "short":
            put(key, "i2", where, np.nan_to_num(codes, nan=-32768), -32768, **packing)
        elif pack == "unsigned":
            put(key, "i1", where, np.nan_to_num(codes, nan=255).astype("u1").view("i1"), -1, _Unsigned="true", **packing)
        elif pack == "valid":
            put(key, "i2", where, np.nan_to_num(codes, nan=1), valid_range=np.array([2, 255], "i2"), **packing)
        elif pack == "unmarked":
            put(key, "f4", where, np.nan_to_num(values, nan=-9999), **attributes)
        else:
            put(key, "f4", where, np.nan_to_num(values, nan=9.999e20), 9.999e20, **attributes)
    if edit:
        edit(file)
    file.close()


def restate(key, units, change):
    def edit(file):
        values = file[key][:]
        is_fill = values > 1e20
        file[key][:] = np.where(is_fill, values, change(np.where(is_fill, 0, values)))
        file[key].units = units
    return edit


def all_of(*edits):
    return lambda file: [edit(file) for edit in edits]


def odim(name, version=(2, 2), angles=False, boxed=False, inherited=False, edit=None):
    file = h5py.File(f"{FOLDER}/{name}", "w")

    def describe(group, **attributes):
        for key, value in attributes.items():
            value = np.bytes_(value.encode()) if isinstance(value, str) else value
            file.require_group(group).attrs[key] = [value] if boxed else value

    is_new = version >= (2, 4)
    describe("/", Conventions="ODIM_H5/V%d_%d" % version)
    describe("what", object="PVOL", date="20231114", time="221320", source="WMO:00000,NOD:Tour-7,PLC:Zürich")
    describe("where", lat=47.4, lon=8.5, height=500.0)
    describe("how", NI=12.0, **(dict(frequency=5.6e9) if is_new else dict(wavelength=29.9792458 / 5.6)))
    for sweep, elevation in enumerate(ELEVATIONS):
        # Their order by name is not their order by number.
        at = f"dataset{[2, 10][sweep]}"
        times = [["221319", "221355"], ["221355", "221431"]][sweep]
        describe(f"{at}/what", startdate="20231114", enddate="20231114", starttime=times[0], endtime=times[1])
        describe(f"{at}/where", elangle=elevation, rscale=250.0, rstart=250.0 if is_new else 0.25, a1gate=0)
        if angles:
            seconds = START + RAYS * sweep + np.arange(RAYS)
            turns = dict(startazA=(AZIMUTHS + 5) % 360, stopazA=AZIMUTHS - 5, startazT=seconds - 0.5, stopazT=seconds + 0.5)
            describe(f"{at}/how", **turns)
        for index, (field, values) in enumerate(truth(sweep).items()):
            codes = np.nan_to_num((values[:, 1:] + 32) / 0.25, nan=0).astype("u2")
            codes[:, 10] = 65535
            file[f"{at}/data{index + 1}/data"] = codes
            packing = dict(gain=0.25, offset=-32.0, undetect=0.0, nodata=65535.0)
            describe(f"{at}/what" if inherited else f"{at}/data{index + 1}/what", **packing)
            describe(f"{at}/data{index + 1}/what", quantity=field if version > (2, 1) else field.replace("VRADH", "VRAD"))
    if edit:
        edit(file)
    file.close()


def set_values(key, values):
    return lambda file: file[key].__setitem__(slice(None), values)


def rename(*pairs):
    return lambda file: [file.renameVariable(old, new) for old, new in pairs]


cfradial("plain.nc")
cfradial("big-endian.nc", pack="short", endian="big")
cfradial("classic.nc", "NETCDF3_CLASSIC")
cfradial("classic-records.cdf", "NETCDF3_CLASSIC", unlimited=True, pack="unsigned")
cfradial("offset64.nc", "NETCDF3_64BIT_OFFSET", unlimited=True, pack="short")
cfradial("unsigned.nc", pack="unsigned", unlimited=True)
cfradial("valid-range.nc", pack="valid")
cfradial("unmarked.nc", pack="unmarked")
cfradial("ragged.nc", ragged=True, pack="short")
cfradial("ragged-classic.nc", "NETCDF3_CLASSIC", ragged=True, pack="unsigned")
cfradial("km.nc", edit=restate("range", "km", lambda m: m / 1000))
cfradial("feet.nc", edit=restate("range", "feet", lambda m: m / 0.3048))
cfradial("other-units.nc", edit=all_of(
    restate("time", "minutes since 2023-11-14 23:13:20 +01:00", lambda seconds: seconds / 60),
    restate("azimuth", "radians", np.radians),
    restate("PHIDP", "radians", np.radians),
    restate("VRADH", "knots", lambda mps: mps * 3600 / 1852),
    restate("DBZH", "mm6 m-3", lambda dbz: 10 ** (dbz / 10)),
))
cfradial("no-mode.nc", edit=rename(("sweep_mode", "a"), ("fixed_angle", "b")))
cfradial("pyart.nc", names=dict(DBZH=("reflectivity", {}), VRADH=("velocity", {}), PHIDP=("differential_phase", {})))
cfradial("standard.nc", edit=restate("b", "m/s", lambda mps: -mps), names=dict(
    DBZH=("a", dict(standard_name="radar_equivalent_reflectivity_factor_h")),
    VRADH=("b", dict(standard_name="radial_velocity_of_scatterers_toward_instrument")),
    PHIDP=("c", dict(standard_name="differential_phase_hv")),
))
cfradial("nameless.nc", names=dict(DBZH=("eins", {}), VRADH=("zwei", {}), PHIDP=("drei", {})))
cfradial("uneven.nc", edit=set_values("range", [125 + 250 * g if g < 20 else 4875 + 500 * (g - 19) for g in range(GATES)]))
cfradial("no-frequency.nc", edit=rename(("frequency", "a"), ("nyquist_velocity", "b")))
cfradial("corrected.nc", names=dict(DBZH=("attenuation_corrected_z", dict(standard_name="equivalent_reflectivity_factor"))))


def start_in_transition(file):
    file.createVariable("antenna_transition", "i1", ["time"])[:] = [ray in (36, 37) for ray in range(2 * RAYS)]
    file["azimuth"][36:38], file["elevation"][36:38] = [340, 350], [2, 3]


cfradial("transition.nc", edit=start_in_transition)
cfradial("elsewhere.nc", edit=lambda file: file["latitude"].assignValue(48))

odim("odim.h5")
odim("odim-2.0.hdf", (2, 0), boxed=True, inherited=True)
odim("odim-2.4.h5", (2, 4), angles=True)

cfradial("cdf5.nc", "NETCDF3_64BIT_DATA")
cfradial("furlongs.nc", edit=restate("range", "furlongs", lambda m: m))
cfradial("overlap.nc", edit=set_values("sweep_start_ray_index", [0, 3]))
cfradial("backwards.nc", edit=set_values("range", 9000 - 250 * np.arange(GATES)))
cfradial("outside.nc", ragged=True, edit=set_values("ray_start_index", 10**6))
cfradial("grid.nc", edit=rename(("azimuth", "y")))
cfradial("version2.nc", edit=lambda file: file.createGroup("sweep_0"))
odim("composite.h5", edit=lambda file: file["what"].attrs.modify("object", np.bytes_(b"COMP")))


def replace_data(**how):
    def edit(file):
        for name in ["data2", "data3", "data1/data"]:
            del file[f"dataset2/{name}"]
        file.create_dataset("dataset2/data1/data", **how)
    return edit


odim("lzf.h5", edit=replace_data(data=np.ones((RAYS, GATES), "u1"), compression="lzf"))
odim("huge.h5", edit=replace_data(shape=(40_000, 60_000), dtype="u1", chunks=True))

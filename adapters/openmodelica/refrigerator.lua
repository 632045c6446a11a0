-- Four hours of the refrigerator with a shorter capillary.
--   thermofmu export refrigerator --out refrigerator.ssp
--   OMSimulator refrigerator.lua

oms_setTempDirectory("./temp/")
oms_importFile("refrigerator.ssp")
oms_setResultFile("refrigerator", "refrigerator.mat")
oms_setStopTime("refrigerator", 4 * 3600)
oms_setLoggingInterval("refrigerator", 10)
oms_setFixedStepSize("refrigerator.Root", 0.2)

oms_instantiate("refrigerator")
oms_setReal("refrigerator.Root.capillary.length", 2.5)
oms_initialize("refrigerator")
oms_simulate("refrigerator")

local kelvin = oms_getReal("refrigerator.Root.cabinet.T_f")
print(string.format("Fresh food: %.1f degC", kelvin - 273.15))
oms_terminate("refrigerator")
oms_delete("refrigerator")

"""A program that turns LLVM's text into machine code: `python code_generator.py CPU FEATURES < in > out`.

It runs in a process of its own. llvmlite lets one thread of a process into LLVM at a time, so a large model
would hold up all others, and a process does not give back the memory that LLVM used. The file imports
nothing from this package, so that it starts in a tenth of a second.
"""

import platform
import sys

import llvmlite.binding as llvm

_OPTIMIZATION_LEVEL = 2
# Constants that are addressed relative to the code take one instruction less to load. Other systems keep
# llvmlite's default, as Numba does, since this is untested there.
_IS_RELATIVE = (sys.platform, platform.machine()) == ("linux", "x86_64")
_ADDRESSING = {"reloc": "pic", "codemodel": "small"} if _IS_RELATIVE else {}
# Such code must call the C library through its table of addresses, as after a C compiler's -fno-plt. The
# loader reserves no room for any other way, and would abort. This flag covers the calls that LLVM adds last.
_THROUGH_THE_TABLE = '!llvm.module.flags = !{!0}\n!0 = !{i32 7, !"RtLibUseGOT", i32 1}'


def target_machine(cpu: str, features: str) -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu, features, opt=_OPTIMIZATION_LEVEL, jit=True, **_ADDRESSING)


def object_code(assembly: str, cpu: str, features: str) -> bytes:
    machine, module = target_machine(cpu, features), llvm.parse_assembly(assembly)
    if _IS_RELATIVE:
        module.link_in(llvm.parse_assembly(_THROUGH_THE_TABLE))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    options = llvm.create_pipeline_tuning_options(speed_level=_OPTIMIZATION_LEVEL)
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    for function in module.functions:
        if _IS_RELATIVE and function.is_declaration:
            function.add_function_attribute("nonlazybind")
    return machine.emit_object(module)


if __name__ == "__main__":
    sys.stdout.buffer.write(object_code(sys.stdin.buffer.read().decode(), *sys.argv[1:]))

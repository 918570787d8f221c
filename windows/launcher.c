/* Both programs of the Windows zip. Each starts the zip's own Python, and passes its arguments on.
 *
 * With APP, it is the launcher at the zip's top. It is written in C so that it can say when Python itself fails.
 * Without, it is the `calibrate` command, one folder further down.
 */
#include <stdio.h>
#include <string.h>
#include <windows.h>
#include <shlwapi.h>

#define MOST_CHARACTERS 32768 /* of a command line */
#define MOST_SHOWN 1500

#ifdef APP
#define PYTHON L"python\\python.exe"
#define COMMAND L"calibrate app"
#else
#define PYTHON L"..\\python\\python.exe"
#define COMMAND L"calibrate"
#endif

static void show(const wchar_t *problem, const wchar_t *details) {
    static wchar_t text[MOST_CHARACTERS];
    _snwprintf(text, MOST_CHARACTERS - 1, L"%ls\n\n%ls", problem, details);
#ifdef APP
    MessageBoxW(NULL, text, L"calibrate", MB_ICONERROR | MB_SETFOREGROUND);
#else
    fputws(text, stderr);
#endif
}

static HANDLE start_python(STARTUPINFOW *streams, DWORD flags) {
    static wchar_t folder[MOST_CHARACTERS], line[MOST_CHARACTERS];
    wchar_t reason[MOST_SHOWN] = L"";
    PROCESS_INFORMATION started;
    GetModuleFileNameW(NULL, folder, MOST_CHARACTERS);
    *wcsrchr(folder, L'\\') = 0;
    _snwprintf(line, MOST_CHARACTERS - 1, L"\"%ls\\" PYTHON "\" -m " COMMAND " %ls", folder,
               PathGetArgsW(GetCommandLineW()));
    if (CreateProcessW(NULL, line, NULL, NULL, TRUE, flags, NULL, NULL, streams, &started))
        return started.hProcess;
    DWORD error = GetLastError();
    FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, NULL, error, 0, reason, MOST_SHOWN, NULL);
    show(error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND
             ? L"calibrate cannot find its folder \"python\". Unpack the whole zip first: right-click it, and choose "
               L"Extract All. Then start calibrate from the new folder."
             : L"Windows does not let calibrate start its python.exe. Ask your IT department to allow it.",
         reason);
    ExitProcess(1);
}

static DWORD exit_status(HANDLE process) {
    DWORD status = 1;
    WaitForSingleObject(process, INFINITE);
    GetExitCodeProcess(process, &status);
    return status;
}

#ifdef APP

/* A pipe would not do: the browser could inherit it, and keep it open. */
static HANDLE temporary_file(SECURITY_ATTRIBUTES *inherited) {
    wchar_t folder[MAX_PATH + 1] = L"", name[MAX_PATH] = L"";
    GetTempPathW(ARRAYSIZE(folder), folder);
    GetTempFileNameW(folder, L"cal", 0, name);
    return CreateFileW(name, GENERIC_READ | GENERIC_WRITE, 0, inherited, CREATE_ALWAYS, FILE_FLAG_DELETE_ON_CLOSE, NULL);
}

/* A traceback ends with what matters. */
static void read_end(HANDLE file, wchar_t *text) {
    char bytes[MOST_SHOWN];
    DWORD size = GetFileSize(file, NULL), count = 0;
    SetFilePointer(file, size > MOST_SHOWN ? size - MOST_SHOWN : 0, NULL, FILE_BEGIN);
    ReadFile(file, bytes, MOST_SHOWN, &count, NULL);
    text[MultiByteToWideChar(CP_ACP, 0, bytes, count, text, MOST_SHOWN)] = 0;
}

int wmain(void) {
    SECURITY_ATTRIBUTES inherited = {.nLength = sizeof inherited, .bInheritHandle = TRUE};
    STARTUPINFOW streams = {.cb = sizeof streams, .dwFlags = STARTF_USESTDHANDLES};
    wchar_t problem[100], details[MOST_SHOWN + 1];
    streams.hStdInput = streams.hStdOutput = CreateFileW(
        L"NUL", GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE, &inherited, OPEN_EXISTING, 0, NULL);
    HANDLE errors = temporary_file(&inherited);
    streams.hStdError = errors == INVALID_HANDLE_VALUE ? streams.hStdOutput : errors;
    /* The workers and CalculiX share this console without a window. Under pythonw.exe, CalculiX would open its own. */
    HANDLE python = start_python(&streams, CREATE_NO_WINDOW);
    DWORD status = exit_status(python);
    if (status != 0) {
        read_end(errors, details);
        _snwprintf(problem, ARRAYSIZE(problem), L"calibrate has stopped, with code %lX.", status);
        show(problem, *details ? details : L"It gave no reason. If it does not start again, unpack the zip anew.");
    }
    return status;
}

#else

static BOOL WINAPI leave_ctrl_c_to_python(DWORD event) {
    return event == CTRL_C_EVENT;
}

int wmain(void) {
    STARTUPINFOW streams = {
        .cb = sizeof streams,
        .dwFlags = STARTF_USESTDHANDLES,
        .hStdInput = GetStdHandle(STD_INPUT_HANDLE),
        .hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE),
        .hStdError = GetStdHandle(STD_ERROR_HANDLE),
    };
    SetConsoleCtrlHandler(leave_ctrl_c_to_python, TRUE);
    return exit_status(start_python(&streams, 0));
}

#endif
